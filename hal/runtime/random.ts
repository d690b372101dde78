/** Where the draws of one node, link or other numbered stream come from. */
export interface RandomSource {
  beginSlot(slot: number): void;
  below(stream: number, bound: number): number;
  chance(stream: number, probability: number): boolean;
}

/** Each purpose has streams of its own, so that one never shifts another's draws. */
export const Purpose = { MAC: 1, TRAFFIC: 2, CHANNEL: 3, FAULT: 4, PROPAGATION: 5 } as const;
export type Purpose = (typeof Purpose)[keyof typeof Purpose];

export interface RunSeed {
  readonly seed: number;
  readonly run: number;
}

const GOLDEN_RATIO = 0x9e3779b9 | 0;
const TWO_TO_32 = 2 ** 32;

/** A bijection on 32-bit integers with low avalanche bias (the constants of Wellons's lowbias32). */
export function scramble(input: number): number {
  let x = Math.imul(input ^ (input >>> 16), 0x7feb352d);
  x = Math.imul(x ^ (x >>> 15), 0x846ca68b | 0);
  return x ^ (x >>> 16);
}

/** What `subkey` adds to the key before it scrambles. */
export function offsetOf(index: number): number {
  return Math.imul(index, GOLDEN_RATIO);
}

/** A key for one of the many things, such as a slot or a node, that come under `key`. */
export function subkey(key: number, index: number): number {
  return scramble((key + Math.imul(index, GOLDEN_RATIO)) | 0);
}

/** Maps 32 random bits to [0, 1). */
export function toUnit(bits: number): number {
  return (bits >>> 0) / TWO_TO_32;
}

/** Two words from the seed, so that no run is a shifted copy of another. */
export function runKeys({ seed, run }: RunSeed, purpose: Purpose): [inner: number, outer: number] {
  const words = [purpose, seed % TWO_TO_32, Math.floor(seed / TWO_TO_32), run];
  return [words.reduce(subkey, 1), words.reduce(subkey, 2)];
}

/** The key of each slot. */
export function slotKeys(seed: RunSeed, purpose: Purpose): (slot: number) => number {
  const [inner, outer] = runKeys(seed, purpose);
  return (slot) => scramble(subkey(inner, slot) ^ outer);
}

/**
 * Counter-based streams: a draw is a hash of seed, run, purpose, slot, stream and its place in the slot.
 * Nothing carries over between slots, so a run can resume at any slot with no generator state to save.
 */
export class RandomStreams implements RandomSource {
  private readonly counters: Int32Array;
  private readonly keyOf: (slot: number) => number;

  constructor(seed: RunSeed, purpose: Purpose, streamCount: number) {
    this.counters = new Int32Array(streamCount);
    this.keyOf = slotKeys(seed, purpose);
    this.beginSlot(-1);
  }

  beginSlot(slot: number): void {
    const { counters } = this;
    const key = this.keyOf(slot);
    for (let stream = 0; stream < counters.length; stream++) counters[stream] = subkey(key, stream);
  }

  uniform(stream: number): number {
    return toUnit(this.next(stream));
  }

  below(stream: number, bound: number): number {
    return (toUnit(this.next(stream)) * bound) | 0;
  }

  chance(stream: number, probability: number): boolean {
    return toUnit(this.next(stream)) < probability;
  }

  /** An integer, because a fraction is boxed whenever the call is not inlined. */
  private next(stream: number): number {
    const counter = (this.counters[stream] + GOLDEN_RATIO) | 0;
    this.counters[stream] = counter;
    return scramble(counter);
  }
}
