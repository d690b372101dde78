import { scramble } from '../../hal/runtime/random.js';

export const NO_STATE = -1;
/** A gigabyte. */
const MAX_WORDS = 2 ** 28;

// Before each state stand the next state of its bucket, the state that led to it, and how many slots lead to it.
const [NEXT, PARENT, SLOTS, HEAD_LENGTH] = [0, 1, 2, 3];
const COVERED = -1;

/**
 * States, numbered in the order found. In its first `leastCount` words, which count packets and faults used, a state
 * covers any that has more: it can become that one, and do all that it does. The other words must be equal.
 */
export class StateStore {
  count = 0;
  private rows: Int32Array;
  private buckets = new Int32Array(64).fill(NO_STATE);
  private readonly stride: number;

  constructor(
    private readonly length: number,
    private readonly leastCount: number,
  ) {
    this.stride = HEAD_LENGTH + length;
    this.rows = new Int32Array(4 * this.stride);
  }

  get isFull(): boolean {
    return (this.count + 2) * this.stride > MAX_WORDS;
  }

  /** A state that covers this one, or `NO_STATE`. */
  find(state: Int32Array): number {
    const { rows, stride } = this;
    for (let id = this.buckets[this.bucketOf(state, 0)]; id !== NO_STATE; id = rows[id * stride + NEXT]) {
      if (this.covers(rows, id * stride + HEAD_LENGTH, state, 0)) return id;
    }
    return NO_STATE;
  }

  add(state: Int32Array, parent: number): number {
    const { stride } = this;
    if ((this.count + 1) * stride > this.rows.length) this.growRows();
    if (this.count === this.buckets.length) this.growBuckets();
    const { rows } = this;
    const [at, bucket] = [this.count * stride, this.bucketOf(state, 0)];
    const slots = parent === NO_STATE ? 0 : this.slotsTo(parent) + 1;
    // One that is nearer to power-on stays, so that counterexamples are shortest.
    for (let id = this.buckets[bucket]; id !== NO_STATE; id = rows[id * stride + NEXT]) {
      if (this.slotsTo(id) === slots && this.covers(state, 0, rows, id * stride + HEAD_LENGTH))
        rows[id * stride + SLOTS] = COVERED;
    }
    rows.set([this.buckets[bucket], parent, slots], at);
    rows.set(state, at + HEAD_LENGTH);
    this.buckets[bucket] = this.count;
    return this.count++;
  }

  /** A copy. */
  get(id: number): Int32Array {
    return this.rows.slice(id * this.stride + HEAD_LENGTH, (id + 1) * this.stride);
  }

  parentOf(id: number): number {
    return this.rows[id * this.stride + PARENT];
  }

  slotsTo(id: number): number {
    return this.rows[id * this.stride + SLOTS];
  }

  /** A later state has made this one needless. */
  isCovered(id: number): boolean {
    return this.slotsTo(id) === COVERED;
  }

  private covers(one: Int32Array, oneAt: number, other: Int32Array, otherAt: number): boolean {
    for (let word = 0; word < this.leastCount; word++) if (one[oneAt + word] > other[otherAt + word]) return false;
    for (let word = this.leastCount; word < this.length; word++)
      if (one[oneAt + word] !== other[otherAt + word]) return false;
    return true;
  }

  private bucketOf(words: Int32Array, at: number): number {
    let hash = 0;
    for (let word = this.leastCount; word < this.length; word++)
      hash = Math.imul((hash << 13) | (hash >>> 19), 0x01000193) ^ words[at + word];
    return scramble(hash) & (this.buckets.length - 1);
  }

  private growRows(): void {
    const larger = new Int32Array(Math.min(2 * this.rows.length, MAX_WORDS + this.stride));
    larger.set(this.rows);
    this.rows = larger;
  }

  private growBuckets(): void {
    this.buckets = new Int32Array(4 * this.buckets.length).fill(NO_STATE);
    for (let id = 0; id < this.count; id++) {
      const bucket = this.bucketOf(this.rows, id * this.stride + HEAD_LENGTH);
      this.rows[id * this.stride + NEXT] = this.buckets[bucket];
      this.buckets[bucket] = id;
    }
  }
}
