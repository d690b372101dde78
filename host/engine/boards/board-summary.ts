import type { BoardReport } from '../../../boards/board.js';
import { counted, figure, percent, table, whole } from '../../io/text/format.js';
import { printable } from '../../io/text/suggest.js';
import { sum } from '../statistics/estimates.js';

const COLUMNS = {
  Sent: 'framesSent',
  Received: 'framesReceived',
  Refused: 'failedSends',
  Damaged: 'damagedFrames',
  Late: 'lateFrames',
  Foreign: 'foreignFrames',
  'Time-outs': 'timeouts',
  'Bad CRC': 'badChecksums',
  Reboots: 'reboots',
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
    [['Board', 'Clock', 'Sync error', 'Guard', 'Late requests', 'Mistimed', 'Chip resets', 'Duty cycle'], ...rows],
    'lrrrrrrr',
  );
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
  return boards[0]?.dutyCycle === undefined ? common : [...common, '', ...timingTable(boards)];
}

export function dutyWarning(boards: readonly BoardReport[]): string | undefined {
  const over = boards.filter(({ dutyCycle = 0, dutyLimit }) => dutyCycle >= (dutyLimit ?? Number.POSITIVE_INFINITY));
  const [busiest] = over.toSorted((a, b) => (b.dutyCycle ?? 0) - (a.dutyCycle ?? 0));
  if (!busiest) return undefined;
  const { node, dutyCycle = 0, dutyLimit } = busiest;
  const minutes = (60 * (dutyLimit ?? 0)) / dutyCycle;
  return (
    `node ${printable(node ?? '')} has a duty cycle of ${percent(dutyCycle)}, and this band's legal limit in Europe is ` +
    `${percent(dutyLimit ?? 0)} of an hour. On real boards, run for at most ${figure(minutes)} minutes in any hour.`
  );
}

/** Europe's band for short-range devices ends here. */
const [BAND_END_MHZ, NEXT_BAND_MHZ] = [870, 902];

function bandWarning(boards: readonly BoardReport[]): string | undefined {
  const outside = boards.find(({ highestMhz = 0 }) => highestMhz > BAND_END_MHZ && highestMhz < NEXT_BAND_MHZ);
  return (
    outside &&
    `node ${printable(outside.node ?? '')} was tuned to ${outside.highestMhz} MHz, and Europe's licence-free band ends at ` +
      `${BAND_END_MHZ}. On real boards, use a lower --frequency or lower channels.`
  );
}

export function boardWarnings(boards: readonly BoardReport[]): string[] {
  const total = (key: 'framesSent' | 'framesReceived' | 'mistimedFrames' | 'lateCommands'): number =>
    sum(boards.map((board) => board[key] ?? 0));
  const [sent, mistimed, late] = [total('framesSent'), total('mistimedFrames'), total('lateCommands')];
  const deaf = boards.filter(
    ({ kind, framesSent, framesReceived }) => kind !== 'emulated' && framesReceived === 0 && sent - framesSent >= 10,
  );
  const most = (key: 'guardUs' | 'clockPpm' | 'syncErrorUs'): string =>
    whole(Math.max(...boards.map((board) => Math.abs(board[key] ?? 0))));
  return [
    ...deaf.map(
      ({ port }) => `the board on ${port} heard no other. Check antennas and power with minislot boards survey.`,
    ),
    mistimed > total('framesReceived') / 100 &&
      `${counted(mistimed, 'frame')} ran outside the listening window, and read as busy. The guard time of ${most('guardUs')} µs is too short ` +
        `for clocks that drift by ${most('clockPpm')} ppm, with a sync error of ${most('syncErrorUs')} µs. Raise boards.guardUs, or remove it.`,
    late > sent / 100 &&
      `${counted(late, 'request')} reached a board too late, and were not carried out. Unload the computer or its USB.`,
    dutyWarning(boards),
    bandWarning(boards),
  ].filter((warning) => typeof warning === 'string');
}
