import { type ClockSample, clockRate } from '../serial/board-clock.js';

/** A resonator's rate wanders with temperature, so only recent sync frames count. */
const SAMPLES_KEPT = 8;

/** One board's clock against another's, from frames that both stamped. */
class ClockPair {
  rate = 1;
  private readonly samples: ClockSample[] = [];
  private readonly errorsUs: number[] = [];

  get isUsable(): boolean {
    return this.samples.length >= 2;
  }

  /** How far off the recent predictions were. */
  get errorUs(): number {
    return Math.max(0, ...this.errorsUs);
  }

  add(sample: ClockSample): void {
    const { samples, errorsUs } = this;
    if (this.isUsable && errorsUs.push(Math.abs(sample.boardUs - this.convert(sample.referenceUs))) > SAMPLES_KEPT)
      errorsUs.shift();
    if (samples.push(sample) > SAMPLES_KEPT) samples.shift();
    if (this.isUsable) this.rate = clockRate(samples);
  }

  convert(referenceUs: number): number {
    const latest = this.samples[this.samples.length - 1];
    return latest.boardUs + this.rate * (referenceUs - latest.referenceUs);
  }
}

/**
 * Boards in trees along which sync frames are heard. On one desk that is one board with all others under it. Hidden
 * terminals make a tree deeper, and boards that decode none of another tree's need no common time with it.
 */
export class Alignment {
  private readonly pairs = new Map<number, ClockPair>();
  private parents: (number | undefined)[] = [];

  constructor(private readonly boardCount: number) {}

  /** The boards that others follow. */
  get leaders(): number[] {
    return [...new Set(this.parents)].filter((parent) => parent !== undefined);
  }

  observe(sender: number, listener: number, sample: ClockSample): void {
    const key = sender * this.boardCount + listener;
    if (!this.pairs.has(key)) this.pairs.set(key, new ClockPair());
    this.pairs.get(key)?.add(sample);
  }

  /** Breadth first, from the boards that most others hear. */
  chooseTrees(): void {
    const boards = [...Array(this.boardCount).keys()];
    const followersOf = (sender: number): number[] =>
      boards.filter((listener) => this.pair(sender, listener)?.isUsable);
    const placed = new Set<number>();
    this.parents = [];
    for (const root of boards.toSorted((a, b) => followersOf(b).length - followersOf(a).length)) {
      const tree = placed.has(root) ? [] : [root];
      placed.add(root);
      for (const parent of tree) {
        for (const child of followersOf(parent).filter((board) => !placed.has(board))) {
          placed.add(child);
          tree.push(child);
          this.parents[child] = parent;
        }
      }
    }
  }

  /** A board's time at the moment when each root's clock reads `timeOfRoot`. */
  timeOf(board: number, timeOfRoot: (root: number) => number): number {
    const parent = this.parents[board];
    return parent === undefined
      ? timeOfRoot(board)
      : (this.upward(board)?.convert(this.timeOf(parent, timeOfRoot)) ?? 0);
  }

  /** Against its root. */
  rateOf(board: number): number {
    const parent = this.parents[board];
    return parent === undefined ? 1 : (this.upward(board)?.rate ?? 1) * this.rateOf(parent);
  }

  errorOf(board: number): number {
    const parent = this.parents[board];
    return parent === undefined ? 0 : (this.upward(board)?.errorUs ?? 0) + this.errorOf(parent);
  }

  private upward(board: number): ClockPair | undefined {
    return this.pair(this.parents[board] ?? board, board);
  }

  private pair(sender: number, listener: number): ClockPair | undefined {
    return this.pairs.get(sender * this.boardCount + listener);
  }
}
