import { BoardError, type BoardReport, type BoardSettings, type Desk, NoGreetingError } from '../../../boards/board.js';
import { BOARD_KINDS } from '../../../boards/kinds.js';
import { type ClockSample, clockRate } from '../../../boards/serial/board-clock.js';
import { BOARD_DEFAULTS } from '../../scenario/resolve-boards.js';
import { ownBoardSettings } from '../../scenario/schema.js';
import { type DeskOptions, withDesk } from './with-desk.js';

export interface Probe extends Omit<BoardReport, 'roundTripUs'> {
  readonly roundTripUs: { readonly p50: number; readonly p99: number; readonly max: number };
  /** `null` if the firmware does not tell its time. */
  readonly clock: { readonly timeUs: number; readonly errorPpm: number } | null;
}

const PROBE_US = 1_000_000;
const LEAST_SAMPLES = 20;

/** Reads the clock of the desk's first board for a second. */
export async function probe(desk: Desk): Promise<Probe> {
  const [board] = desk.boards;
  const trips: number[] = [];
  const samples: (ClockSample & { readonly tripUs: number })[] = [];
  for (const endUs = desk.nowUs() + PROBE_US; desk.nowUs() < endUs || trips.length < LEAST_SAMPLES; ) {
    const askedAtUs = desk.nowUs();
    const boardUs = await board.readClock();
    const tripUs = desk.nowUs() - askedAtUs;
    trips.push(tripUs);
    if (boardUs !== undefined) samples.push({ referenceUs: askedAtUs + tripUs / 2, boardUs, tripUs });
  }
  trips.sort((a, b) => a - b);
  const quantile = (share: number): number => Math.round(trips[Math.ceil(share * trips.length) - 1]);
  // A slow round trip says little about when the clock was read.
  const quick = samples.filter(({ tripUs }) => tripUs <= quantile(0.5) + 1);
  const errorPpm = Math.round(1e6 * (clockRate(quick) - 1));
  return {
    ...board.report(),
    roundTripUs: { p50: quantile(0.5), p99: quantile(0.99), max: quantile(1) },
    clock: Number.isFinite(errorPpm) ? { timeUs: samples[samples.length - 1].boardUs, errorPpm } : null,
  };
}

interface SearchOptions extends DeskOptions {
  readonly triesOtherBauds: boolean;
  readonly onRetry?: (baud: number) => void;
}

/** It has every setting that a spec can hold, and that is not the default. */
function specOf(settings: BoardSettings): string {
  const { kind, port } = settings;
  const usual: Partial<BoardSettings> = { ...BOARD_DEFAULTS, baud: BOARD_KINDS[kind].baud };
  const keys = Object.keys(ownBoardSettings) as (keyof typeof ownBoardSettings)[];
  const assignments = keys.flatMap((key) => (settings[key] === usual[key] ? [] : `${key}=${settings[key]}`));
  return [kind === 'emulated' ? kind : `${kind}:${port}`, ...assignments].join();
}

/** Probes a board at the first baud rate at which it answers, and gives the spec that reaches it. */
export async function findAndProbe(given: BoardSettings, options: SearchOptions): Promise<Probe & { spec: string }> {
  const others = options.triesOtherBauds ? BOARD_KINDS[given.kind].otherBauds : [];
  let first: NoGreetingError | undefined;
  for (const baud of [given.baud, ...others]) {
    if (first) options.onRetry?.(baud);
    const settings = { ...given, baud };
    try {
      return await withDesk([settings], options, async (desk) => ({
        ...(await probe(desk)),
        spec: specOf(desk.boards[0].needsLinesReleased ? { ...settings, dtr: false, rts: false } : settings),
      }));
    } catch (error) {
      if (!(error instanceof NoGreetingError) || others.length === 0) throw error;
      first ??= error;
    }
  }
  throw new BoardError(
    `${first?.message.split('. ')[0]}, nor at ${others.join(', ')}. Check that it runs OpenThread RCP firmware, and try --flow-control.`,
  );
}
