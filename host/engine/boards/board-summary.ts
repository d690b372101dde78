import type { BoardReport } from '../../../boards/board.js';
import { HANDLERS } from '../../../boards/nanocul/on-board/log.js';
import { figure, percent, table, whole } from '../../io/text/format.js';
import { sum } from '../statistics/estimates.js';

const COLUMNS = {
  Sent: 'framesSent',
  Received: 'framesReceived',
  Refused: 'failedSends',
  Missed: 'missedFrames',
  Damaged: 'damagedFrames',
  Late: 'lateFrames',
  Foreign: 'foreignFrames',
  'Time-outs': 'timeouts',
  'Bad CRC': 'badChecksums',
  Reboots: 'reboots',
  Restarts: 'restarts',
} as const;

function timingTable(boards: readonly BoardReport[]): string[] {
  const rows = boards.map((board) => [
    board.node ?? '',
    `${whole(board.clockPpm ?? 0)} ppm`,
    ...[board.syncErrorUs, board.guardUs].map((us) => `${whole(us ?? 0)} µs`),
    ...[board.lateCommands, board.mistimedFrames, board.recoveries].map((count) => whole(count ?? 0)),
    percent(board.dutyCycle ?? 0),
  ]);
  return table(
    [['Board', 'Clock', 'Sync error', 'Guard', 'Late requests', 'Mistimed', 'Chip resets', 'On the air'], ...rows],
    'lrrrrrrr',
  );
}

function onBoardTable(boards: readonly BoardReport[]): string[] {
  const rows = boards.map((board) => [
    board.node ?? '',
    `${whole(board.clockPpm ?? 0)} ppm`,
    `${whole(board.syncErrorUs ?? 0)} µs`,
    ...[board.lateHandlers, board.syncLosses, board.slotsOut].map((count) => whole(count ?? 0)),
    percent(board.dutyCycle ?? 0),
  ]);
  return table(
    [['Board', 'Clock', 'Sync error', 'Late handlers', 'Lost sync', 'Slots out', 'On the air'], ...rows],
    'lrrrrrr',
  );
}

/** The worst of all boards. */
function budget(boards: readonly BoardReport[]): string[] {
  const most = (read: (board: BoardReport) => number | undefined): string =>
    whole(Math.max(...boards.map((board) => read(board) ?? 0)));
  const rows = HANDLERS.flatMap((name) => {
    const all = boards.flatMap(({ handlers }) => handlers?.[name] ?? []);
    const [tightest] = all
      .map((times) => times.tightest)
      .sort((a, b) => a.allowedUs - a.tookUs - (b.allowedUs - b.tookUs));
    if (!tightest) return [];
    const longest = most(({ handlers }) => handlers?.[name]?.longestUs);
    return [
      [
        name,
        `${longest} µs`,
        `${whole(tightest.tookUs)} of ${whole(tightest.allowedUs)} µs`,
        whole(sum(all.map(({ late }) => late))),
      ],
    ];
  });
  return [
    ...table([['Handler', 'Longest', 'Tightest call', 'Late'], ...rows], 'lrrr'),
    `  Flash ${most(({ flashBytes }) => flashBytes)} bytes; RAM ${most(({ ramBytes = 0, stackBytes = 0 }) => ramBytes + stackBytes)} of 2,048, ` +
      `with a deepest stack of ${most(({ stackBytes }) => stackBytes)}`,
  ];
}

export function boardTable(boards: readonly BoardReport[]): string[] {
  const rows = boards.map((board) => [
    board.node ?? '',
    board.port,
    ...Object.values(COLUMNS).map((key) => whole(board[key])),
    board.roundTripUs ? `${figure(board.roundTripUs.mean / 1000)} ms` : '',
  ]);
  const header = ['Board', 'Port', ...Object.keys(COLUMNS), 'Round trip'];
  const common = table([header, ...rows], `ll${'r'.repeat(header.length - 2)}`);
  if (boards[0]?.handlers) return [...common, '', ...onBoardTable(boards), '', ...budget(boards)];
  return boards[0]?.dutyCycle === undefined ? common : [...common, '', ...timingTable(boards)];
}
