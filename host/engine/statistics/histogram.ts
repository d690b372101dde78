const PRECISION_BITS = 10;
const STEPS = 2 ** PRECISION_BITS;

/** Counts whole numbers below 2³¹ in fixed memory: exactly up to 2,047, and to 0.1% above. */
export class Histogram {
  count = 0;
  private sum = 0;
  private largest = 0;
  private readonly buckets = new Float64Array((32 - PRECISION_BITS) * STEPS);

  add(value: number): void {
    const shift = Math.max(0, 31 - PRECISION_BITS - Math.clz32(value));
    this.buckets[shift * STEPS + (value >> shift)]++;
    this.count++;
    this.sum += value;
    if (value > this.largest) this.largest = value;
  }

  get mean(): number {
    return this.sum / this.count;
  }

  get max(): number {
    return this.largest;
  }

  /** The least value that `share` of all values do not exceed. */
  quantile(share: number): number {
    let remaining = Math.max(1, Math.ceil(share * this.count));
    const bucket = this.buckets.findIndex((count) => {
      remaining -= count;
      return remaining <= 0;
    });
    const shift = Math.max(0, (bucket >> PRECISION_BITS) - 1);
    return (bucket - shift * STEPS) << shift;
  }
}
