import type { Extras } from './extras.js';
import { METRIC_NAMES, type Outcome } from './job.js';

/** The outcomes of one point, as a column of numbers for each figure. As objects, a million would fill the heap. */
export class OutcomeTable {
  count = 0;
  /** By run, if they are kept. */
  readonly paths: (readonly number[])[] = [];
  /** The extras that each run has, in its own order. Most runs share one list. */
  private readonly extraNames: (readonly string[] | undefined)[];
  private readonly columns = new Map<string, Float64Array>();
  private latestNames: readonly string[] = [];

  constructor(
    readonly runs: number,
    private readonly keepsPaths: boolean = false,
  ) {
    this.extraNames = new Array(runs);
  }

  has(run: number): boolean {
    return this.extraNames[run] !== undefined;
  }

  set(run: number, outcome: Outcome): void {
    const extras: Extras = outcome.extras ?? {};
    const names = Object.keys(extras);
    if (names.join() !== this.latestNames.join()) this.latestNames = names;
    if (!this.has(run)) this.count++;
    this.extraNames[run] = this.latestNames;
    for (const name of [...METRIC_NAMES, 'unreceived'] as const) this.put(name, run, outcome[name]);
    for (const name of names) this.put(name, run, extras[name]);
    if (this.keepsPaths) this.paths[run] = outcome.path;
  }

  /** `name` is a metric's, or that of one of the extras. */
  figure(name: string, run: number): number | null {
    const value = this.columns.get(name)?.[run] ?? Number.NaN;
    return Number.isNaN(value) ? null : value;
  }

  /** Of the runs that have one. */
  figures(name: string): number[] {
    return Array.from(this.columns.get(name) ?? []).filter((value) => !Number.isNaN(value));
  }

  /** Whether some runs have this extra and others, saved by an older version, never measured it. */
  isPartial(name: string): boolean {
    const lists = [...new Set(this.extraNames)].filter((names) => names !== undefined);
    return new Set(lists.map((names) => names.includes(name))).size > 1;
  }

  /** Those that any run has. */
  get extras(): string[] {
    return [...new Set([...new Set(this.extraNames)].flatMap((names) => names ?? []))];
  }

  private put(name: string, run: number, value: number | null | undefined): void {
    if (!this.columns.has(name)) {
      if (value === null || value === undefined) return;
      this.columns.set(name, new Float64Array(this.runs).fill(Number.NaN));
    }
    (this.columns.get(name) as Float64Array)[run] = value ?? Number.NaN;
  }
}
