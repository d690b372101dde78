import type { BoardReport } from '../../boards/board.js';
import { figure, table, whole } from './text.js';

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

export function boardTable(boards: readonly BoardReport[]): string[] {
  const rows = boards.map((board) => [
    board.node ?? '',
    board.port,
    ...Object.values(COLUMNS).map((key) => whole(board[key])),
    board.roundTripUs ? `${figure(board.roundTripUs.mean / 1000)} ms` : '',
  ]);
  const header = ['Board', 'Port', ...Object.keys(COLUMNS), 'Round trip'];
  return table([header, ...rows], `ll${'r'.repeat(header.length - 2)}`);
}

export function boardWarnings(boards: readonly BoardReport[]): string[] {
  const sent = boards.reduce((total, { framesSent }) => total + framesSent, 0);
  return boards
    .filter(({ framesSent, framesReceived }) => framesReceived === 0 && sent - framesSent >= 10)
    .map(({ port }) => `the board on ${port} heard no other. Check antennas and power with minislot boards survey.`);
}
