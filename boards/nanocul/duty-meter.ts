import type { TimingReport } from '../board.js';
import type { Timebase } from '../serial/timebase.js';
import { dutyLimitAt } from './tuning.js';

const HOUR_US = 3.6e9;
/** So much of an hour's allowance may be saved up, and the rest is earned evenly. No hour then exceeds the limit. */
const SAVED_SHARE = 0.04;
/** The longest frame, and the sync frames that may go before it. */
const RESERVE_US = 5000;

/** One board's time on the air, against the legal limit of the bands that it has used. */
export class DutyMeter {
  /** The lowest so far, or `null` if none is known. */
  limit: number | null;
  private highestMhz: number;
  private startUs = 0;
  /** By the limit of the band in which it was spent. */
  private readonly airtimesUs = new Map<number | null, number>();
  /** When all that was sent will have been earned. */
  private paidAtUs = 0;

  constructor(
    private readonly time: Timebase,
    private readonly homeMhz: number,
  ) {
    this.limit = dutyLimitAt(homeMhz);
    this.highestMhz = homeMhz;
  }

  /** How long to wait before the next frame, to keep within the limit. */
  get waitUs(): number {
    return this.limit === null ? 0 : Math.max(0, this.paidAtUs + this.costOf(RESERVE_US) - this.time.nowUs());
  }

  start(): void {
    this.startUs = this.paidAtUs = this.time.nowUs();
  }

  tuneTo(mhz: number): void {
    const limit = dutyLimitAt(mhz);
    if (limit !== null) this.limit = Math.min(limit, this.limit ?? limit);
    this.highestMhz = Math.max(this.highestMhz, mhz);
  }

  spend(airtimeUs: number, mhz: number = this.homeMhz): void {
    const limit = dutyLimitAt(mhz);
    this.airtimesUs.set(limit, (this.airtimesUs.get(limit) ?? 0) + airtimeUs);
    this.paidAtUs = Math.max(this.paidAtUs, this.time.nowUs() - SAVED_SHARE * HOUR_US) + this.costOf(airtimeUs);
  }

  report(): Pick<TimingReport, 'dutyCycle' | 'dutyLimit' | 'dutyByLimit' | 'highestMhz'> {
    const { highestMhz } = this;
    const elapsedUs = Math.max(1, this.time.nowUs() - this.startUs);
    const dutyByLimit = [...this.airtimesUs].map(([dutyLimit, us]) => ({ dutyCycle: us / elapsedUs, dutyLimit }));
    const dutyCycle = dutyByLimit.reduce((total, band) => total + band.dutyCycle, 0);
    const isMixed = dutyByLimit.some(({ dutyLimit }) => dutyLimit !== this.limit);
    return {
      dutyCycle,
      dutyLimit: this.limit,
      ...(isMixed && { dutyByLimit }),
      ...(highestMhz > this.homeMhz && { highestMhz }),
    };
  }

  private costOf(airtimeUs: number): number {
    return airtimeUs / ((this.limit ?? 1) * (1 - SAVED_SHARE));
  }
}
