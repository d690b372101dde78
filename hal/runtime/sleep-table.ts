/** A stretch of phases in which a node's receiver is off. `end` is the first phase awake. */
export interface Nap {
  readonly node: number;
  readonly start: number;
  readonly end: number;
}

/** Whose receiver is off in the current slot. It costs nothing while nobody sleeps. */
export class SleepTable {
  /** Those of one node are in order, and never overlap. */
  naps: Nap[] = [];
  private readonly wakesAt: Int32Array;

  constructor(nodeCount: number) {
    this.wakesAt = new Int32Array(nodeCount);
  }

  beginSlot(): void {
    if (this.naps.length === 0) return;
    this.naps = [];
    this.wakesAt.fill(0);
  }

  add(node: number, from: number, end: number): void {
    const start = Math.max(from, this.wakesAt[node]);
    if (end <= start) return;
    this.naps.push({ node, start, end });
    this.wakesAt[node] = end;
  }

  /** For the current phase. */
  isAsleep(node: number, phase: number): boolean {
    return phase < this.wakesAt[node];
  }
}
