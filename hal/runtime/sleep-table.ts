/** A stretch of phases in which a node's receiver is off. `end` is the first phase awake. */
export interface Nap {
  readonly node: number;
  readonly start: number;
  readonly end: number;
}

/** Whose receiver is off in the current slot. It costs nothing while nobody sleeps. */
export class SleepTable {
  napCount = 0;
  /** Node, start and end of each nap. */
  private entries: Int32Array;
  private readonly wakesAt: Int32Array;

  constructor(nodeCount: number) {
    this.wakesAt = new Int32Array(nodeCount);
    this.entries = new Int32Array(3 * nodeCount);
  }

  /** A new list. Those of one node are in order, and never overlap. */
  listNaps(): Nap[] {
    const { entries } = this;
    const naps: Nap[] = [];
    for (let at = 0; at < 3 * this.napCount; at += 3)
      naps.push({ node: entries[at], start: entries[at + 1], end: entries[at + 2] });
    return naps;
  }

  beginSlot(): void {
    const { entries, wakesAt } = this;
    for (let at = 0; at < 3 * this.napCount; at += 3) wakesAt[entries[at]] = 0;
    this.napCount = 0;
  }

  add(node: number, from: number, end: number): void {
    const start = Math.max(from, this.wakesAt[node]);
    if (end <= start) return;
    const at = 3 * this.napCount++;
    if (at === this.entries.length) this.grow();
    const { entries } = this;
    entries[at] = node;
    entries[at + 1] = start;
    entries[at + 2] = end;
    this.wakesAt[node] = end;
  }

  private grow(): void {
    const larger = new Int32Array(2 * this.entries.length);
    larger.set(this.entries);
    this.entries = larger;
  }

  /** For the current phase. */
  isAsleep(node: number, phase: number): boolean {
    return phase < this.wakesAt[node];
  }
}
