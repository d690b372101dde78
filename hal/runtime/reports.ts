export interface LogLine {
  readonly node: number;
  /** −1 while the slot begins. */
  readonly phase: number;
  readonly text: string;
}

const MAX_LINE_LENGTH = 1000;
const MAX_LINES_OF_NODE = 100;

/** What firmware tells its user: counts and log lines, gathered a slot at a time. */
export class Reports {
  private readonly places: ReadonlyMap<string, number>;
  private readonly counts: Float64Array;
  private readonly zeros: Record<string, number>;
  private hasCounted = false;
  private lines: LogLine[] = [];
  private readonly linesOfNode = new Map<number, number>();

  /** Lines that nobody will read are not kept. */
  constructor(
    readonly counters: readonly string[],
    private readonly keepsLog: boolean,
  ) {
    this.places = new Map(counters.map((name, place) => [name, place]));
    this.counts = new Float64Array(counters.length);
    this.zeros = Object.freeze(Object.fromEntries(counters.map((name) => [name, 0])));
  }

  get hasLines(): boolean {
    return this.lines.length > 0;
  }

  count(name: string, amount: number): void {
    const place = this.places.get(name);
    if (place === undefined)
      throw new Error(`there is no counter ${JSON.stringify(name)}. Add it to the MAC's counters`);
    if (!Number.isFinite(amount)) throw new Error(`count takes a finite amount, not ${amount}`);
    this.counts[place] += amount;
    this.hasCounted = true;
  }

  log(node: number, phase: number, given: string): void {
    if (!this.keepsLog) return;
    const count = (this.linesOfNode.get(node) ?? 0) + 1;
    this.linesOfNode.set(node, count);
    if (count > MAX_LINES_OF_NODE + 1) return;
    const text = count > MAX_LINES_OF_NODE ? '(further lines of this slot are left out)' : String(given);
    this.lines.push({ node, phase, text: text.length > MAX_LINE_LENGTH ? `${text.slice(0, MAX_LINE_LENGTH)}…` : text });
  }

  takeCounts(): Readonly<Record<string, number>> {
    if (!this.hasCounted) return this.zeros;
    const counts = { ...this.zeros };
    for (let place = 0; place < this.counters.length; place++) {
      counts[this.counters[place]] = this.counts[place];
      this.counts[place] = 0;
    }
    this.hasCounted = false;
    return counts;
  }

  takeLines(): LogLine[] {
    const { lines } = this;
    this.lines = [];
    this.linesOfNode.clear();
    return lines;
  }
}
