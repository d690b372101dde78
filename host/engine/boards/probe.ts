import type { BoardReport, Desk } from '../../../boards/board.js';
import { type ClockSample, clockRate } from '../../../boards/serial/board-clock.js';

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
