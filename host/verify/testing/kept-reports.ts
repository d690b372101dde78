import type { Slot } from '../../engine/slot.js';

export interface LoggedLine {
  readonly slot: number;
  /** `null` while the slot begins. */
  readonly phase: number | null;
  readonly node: string;
  readonly text: string;
}

const LINES_KEPT = 1000;

/** The counters and log of a bench, for a test to read. */
export class KeptReports {
  counters: Record<string, number>;
  private lines: LoggedLine[] = [];

  constructor(
    private readonly nodes: readonly string[],
    counters: readonly string[] = [],
  ) {
    this.counters = Object.fromEntries(counters.map((name) => [name, 0]));
  }

  get log(): LoggedLine[] {
    return this.lines.slice(-LINES_KEPT);
  }

  add({ index, counters = {}, log = [] }: Slot): void {
    for (const [name, amount] of Object.entries(counters)) this.counters[name] += amount;
    for (const { node, phase, text } of log)
      this.lines.push({ slot: index, phase: phase < 0 ? null : phase, node: this.nodes[node], text });
    if (this.lines.length > 2 * LINES_KEPT) this.lines = this.log;
  }

  /** Goes back to before a slot. */
  restore(counters: Readonly<Record<string, number>>, slot: number): void {
    this.counters = { ...counters };
    this.lines = this.lines.filter((line) => line.slot < slot);
  }
}
