const PRECISION_BITS = 10;
const STEPS = 2 ** PRECISION_BITS;

/** Counts whole numbers below 2³¹ in fixed memory: exactly up to 2,047, and to 0.1% above. */
export class Histogram {
  count = 0;
  private sum = 0;
  private largest = 0;
  private readonly buckets: Float64Array | Record<number, number>;

  /** A sparse one is slower, and takes room only for the values that occur. */
  constructor(isSparse: boolean = false) {
    this.buckets = isSparse ? {} : new Float64Array((32 - PRECISION_BITS) * STEPS);
  }

  add(value: number): void {
    const shift = Math.max(0, 31 - PRECISION_BITS - Math.clz32(value));
    const bucket = shift * STEPS + (value >> shift);
    this.buckets[bucket] = (this.buckets[bucket] ?? 0) + 1;
    this.count++;
    this.sum += value;
    if (value > this.largest) this.largest = value;
  }

  merge(other: Histogram): void {
    const { buckets } = other;
    for (const bucket of keysOf(buckets))
      if (buckets[bucket] > 0) this.buckets[bucket] = (this.buckets[bucket] ?? 0) + buckets[bucket];
    this.count += other.count;
    this.sum += other.sum;
    this.largest = Math.max(this.largest, other.largest);
  }

  get mean(): number {
    return this.sum / this.count;
  }

  get max(): number {
    return this.largest;
  }

  /** The least value that `share` of all values do not exceed. */
  quantile(share: number): number {
    const { buckets } = this;
    let remaining = Math.max(1, Math.ceil(share * this.count));
    for (const bucket of keysOf(buckets)) {
      remaining -= buckets[bucket];
      const shift = Math.max(0, (bucket >> PRECISION_BITS) - 1);
      if (remaining <= 0) return (bucket - shift * STEPS) << shift;
    }
    return 0;
  }
}

/** In rising order, which is how an object lists whole numbers among its keys. */
function keysOf(buckets: Float64Array | Record<number, number>): Iterable<number> {
  return buckets instanceof Float64Array ? buckets.keys() : Object.keys(buckets).map(Number);
}
