import type { BoardReport } from '../../../boards/board.js';
import { figure, percent, table, whole } from '../../io/text/format.js';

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
