import { type BoardReport, labelOf } from '../../../boards/board.js';
import { counted, figure, percent, whole } from '../../io/text/format.js';
import { listOf, printable } from '../../io/text/suggest.js';
import { sum } from '../statistics/estimates.js';

/** The counters that can mean a frame lost or made up: a noun, and what follows it. */
const TROUBLES = {
  restarts: ['restart', ' because it had stopped sending or hearing'],
  reboots: ['reboot', ''],
  recoveries: ['reset', ' of its radio chip'],
  syncLosses: ['time', ' out of sync'],
  lateArrivals: ['time', ' that arrivals came too late from the host'],
  logOverflows: ['overflow', ' of its log'],
  logGaps: ['gap', ' in its log'],
  slotsOut: ['slot', ' in which it took no part'],
  failedSends: ['refused send', ''],
  timeouts: ['time-out', ''],
  missedFrames: ['missed frame', ''],
  damagedFrames: ['damaged frame', ''],
  lateFrames: ['late frame', ''],
  lateCommands: ['late request', ''],
  mistimedFrames: ['mistimed frame', ''],
  badChecksums: ['bad checksum', ''],
} as const;

const nameOf = ({ node, port }: BoardReport): string => printable(labelOf({ node: node ?? undefined, port }));

function troubleWarning(board: BoardReport): string | undefined {
  const troubles = Object.entries(TROUBLES).flatMap(([key, [noun, rest]]) => {
    const count = board[key as keyof typeof TROUBLES];
    return count ? [counted(count, noun) + rest] : [];
  });
  // Either end may be to blame for a missed frame.
  if (board.unheardFrames > 0) troubles.push(`${counted(board.unheardFrames, 'frame')} that a neighbour missed`);
  if (troubles.length === 0) return undefined;
  return `${nameOf(board)} had trouble that may have changed the figures: ${listOf(troubles, 'and')}.${board.handlers ? '' : ' Check it with minislot boards survey.'}`;
}

function handlerWarnings(board: BoardReport): string[] {
  const { handlers = {}, unsentFrames = 0, slotsWithLostText } = board;
  const late = Object.entries(handlers)
    .filter(([, { late }]) => late > 0)
    .map(
      ([name, { late, tightest }]) =>
        `${name} was late ${counted(late, 'time')} (at worst ${whole(tightest.tookUs)} µs, of ${whole(tightest.allowedUs)} allowed)`,
    );
  return [
    late.length > 0 &&
      `${nameOf(board)}: ${listOf(late, 'and')}, which left ${counted(unsentFrames, 'frame')} unsent. Shorten it, or raise boards.handlerUs.`,
    slotsWithLostText &&
      `${nameOf(board)}: its log overflowed with text in ${counted(slotsWithLostText, 'slot')}, so some lines are missing. Print less.`,
  ].filter((warning) => typeof warning === 'string');
}

export function boardRemarks(boards: readonly BoardReport[]): string[] {
  return boards.flatMap((board) => board.remarks?.map((remark) => `${nameOf(board)} ${remark}`) ?? []);
}

export function dutyWarning(boards: readonly BoardReport[]): string | undefined {
  const bands = boards.flatMap((board) => board.dutyByLimit?.map((band) => ({ ...board, ...band })) ?? board);
  const over = bands.filter(({ dutyCycle = 0, dutyLimit }) => dutyCycle >= (dutyLimit ?? Number.POSITIVE_INFINITY));
  const excessOf = ({ dutyCycle = 0, dutyLimit }: BoardReport): number => dutyCycle / (dutyLimit ?? 1);
  const [busiest] = over.toSorted((a, b) => excessOf(b) - excessOf(a));
  if (!busiest) return undefined;
  const { node, dutyCycle = 0, dutyLimit } = busiest;
  const minutes = (60 * (dutyLimit ?? 0)) / dutyCycle;
  return (
    `node ${printable(node ?? '')} has a duty cycle of ${percent(dutyCycle)}, and this band's legal limit in Europe is ` +
    `${percent(dutyLimit ?? 0)} of an hour. On real boards, run for at most ${figure(minutes)} minutes in any hour${busiest.handlers ? '' : ', or add --pace'}.`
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
    ...boards.flatMap(handlerWarnings),
    ...boards.map(troubleWarning),
    ...boardRemarks(boards),
    ...deaf.map(
      ({ port }) => `the board on ${port} heard no other. Check antennas and power with minislot boards survey.`,
    ),
    !boards[0]?.handlers &&
      mistimed > total('framesReceived') / 100 &&
      `${counted(mistimed, 'frame')} ran outside the listening window, and read as busy. The guard time of ${most('guardUs')} µs is too short ` +
        `for clocks that drift by ${most('clockPpm')} ppm, with a sync error of ${most('syncErrorUs')} µs. Raise boards.guardUs, or remove it.`,
    late > sent / 100 &&
      `${counted(late, 'request')} reached a board too late, and were not carried out. Unload the computer or its USB.`,
    dutyWarning(boards),
    bandWarning(boards),
  ].filter((warning) => typeof warning === 'string');
}
