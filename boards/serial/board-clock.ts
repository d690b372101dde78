/** Extends a board's 32-bit microsecond clock, which wraps after 71.6 minutes, by comparing differences. */
export class BoardClock {
  private latestUs: number | undefined;

  /** Readings may come out of order, but within 35 minutes of each other. */
  unwrap(reading: number): number {
    this.latestUs = this.latestUs === undefined ? reading : this.latestUs + ((reading - this.latestUs) | 0);
    return this.latestUs;
  }
}

export interface ClockSample {
  readonly referenceUs: number;
  readonly boardUs: number;
}

/** Board microseconds for each reference microsecond, by least squares. */
export function clockRate(samples: readonly ClockSample[]): number {
  const meanOf = (read: (sample: ClockSample) => number): number =>
    samples.reduce((total, sample) => total + read(sample), 0) / samples.length;
  const [reference, board] = [meanOf(({ referenceUs }) => referenceUs), meanOf(({ boardUs }) => boardUs)];
  return (
    meanOf(({ referenceUs, boardUs }) => (referenceUs - reference) * (boardUs - board)) /
    meanOf(({ referenceUs }) => (referenceUs - reference) ** 2)
  );
}
