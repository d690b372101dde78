import type { RandomSource } from '../../hal/runtime/random.js';
import type { Draw } from '../trace/slot-record.js';

/** Walks the tree of all outcomes of a slot, depth first. The slot is played once for each path. */
export class Choices implements RandomSource {
  /** The branch taken at each choice. */
  readonly path: number[] = [];
  /** How many choices this play has made. */
  depth = 0;
  /** The chance of the draws on this path. */
  probability = 1;
  /** Kept only while it is set, since few plays are ever shown. */
  draws: Draw[] | undefined;
  /** By node: it has read a length that stands for many, so the odds that it gives stand for many too. */
  readonly hasVagueOdds: Uint8Array;
  private readonly widths: number[] = [];
  private isErratic = false;

  constructor(nodeCount: number) {
    this.hasVagueOdds = new Uint8Array(nodeCount);
  }

  /** False if the same path has led to other choices than it did before. */
  get isRepeatable(): boolean {
    return !this.isErratic && this.depth === this.path.length;
  }

  restart(): void {
    this.path.length = this.widths.length = 0;
  }

  beginSlot(): void {
    this.depth = 0;
    this.probability = 1;
    this.isErratic = false;
    this.draws &&= [];
    this.hasVagueOdds.fill(0);
  }

  /** Returns false when every path has been walked. */
  advance(): boolean {
    const { path, widths } = this;
    while (path.length > 0 && path[path.length - 1] + 1 === widths[path.length - 1]) {
      path.pop();
      widths.pop();
    }
    if (path.length > 0) path[path.length - 1]++;
    return path.length > 0;
  }

  /** Forgets the choices past `depth`, which a play that was only a check may have added. */
  truncate(depth: number): void {
    while (this.path.length > depth) {
      this.path.pop();
      this.widths.pop();
    }
  }

  pick(width: number): number {
    if (width === 1) return 0;
    const at = this.open(width);
    if (this.widths[at] !== width) this.isErratic = true;
    return Math.min(this.path[at], width - 1);
  }

  /** Makes a choice that `widen` can give more branches later on, and returns its place in the path. */
  open(width: number): number {
    if (this.depth === this.path.length) {
      this.path.push(0);
      this.widths.push(width);
    }
    return this.depth++;
  }

  widen(at: number, width: number): void {
    this.widths[at] = Math.max(this.widths[at], width);
  }

  below(node: number, bound: number): number {
    return this.note(node, this.pick(bound), 1 / bound);
  }

  /** An outcome with no chance at all is not explored, unless a longer queue might give it one. */
  chance(node: number, probability: number): boolean {
    const isCertain = (probability === 0 || probability === 1) && this.hasVagueOdds[node] === 0;
    const outcome = isCertain ? probability : this.pick(2);
    return this.note(node, outcome, outcome === 1 ? probability : 1 - probability) === 1;
  }

  private note(node: number, value: number, probability: number): number {
    this.probability *= probability;
    this.draws?.push({ node, value });
    return value;
  }
}
