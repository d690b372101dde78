import type { RandomSource } from '../../hal/runtime/random.js';
import type { SlotRecord } from '../trace/slot-record.js';

/** Walks the tree of all outcomes of a slot, depth first. The slot is played once for each path. */
export class Choices implements RandomSource {
  /** The branch taken at each choice. */
  path: number[] = [];
  /** The chance of the draws on this path. */
  probability = 1;
  draws: SlotRecord['draws'][number][] = [];
  private widths: number[] = [];
  private depth = 0;
  private isErratic = false;

  /** False if the same path has led to other choices than it did before. */
  get isRepeatable(): boolean {
    return !this.isErratic && this.depth === this.path.length;
  }

  follow(path: readonly number[]): void {
    this.path = [...path];
    this.widths = [];
  }

  beginSlot(): void {
    this.depth = 0;
    this.probability = 1;
    this.draws = [];
  }

  /** Returns false when every path has been walked. */
  advance(): boolean {
    const { path, widths } = this;
    while (path.length > 0 && path[path.length - 1] + 1 === widths[path.length - 1]) path.pop();
    widths.length = path.length;
    if (path.length > 0) path[path.length - 1]++;
    return path.length > 0;
  }

  pick(width: number): number {
    if (width === 1) return 0;
    const at = this.depth++;
    this.path[at] ??= 0;
    this.widths[at] ??= width;
    if (this.widths[at] !== width) this.isErratic = true;
    return Math.min(this.path[at], width - 1);
  }

  below(node: number, bound: number): number {
    return this.note(node, this.pick(bound), 1 / bound);
  }

  /** An outcome with no chance at all is not explored. */
  chance(node: number, probability: number): boolean {
    const outcome = probability === 0 || probability === 1 ? probability : this.pick(2);
    return this.note(node, outcome, outcome === 1 ? probability : 1 - probability) === 1;
  }

  private note(node: number, value: number, probability: number): number {
    this.probability *= probability;
    this.draws.push({ node, value });
    return value;
  }
}
