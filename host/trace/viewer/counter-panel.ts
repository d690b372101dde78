import type { Cursor } from './cursor.js';
import { element, tableRow } from './dom.js';

/** Hides the rounding errors of a sum of fractions. */
function textOf(amount: number): string {
  return String(Number.isInteger(amount) ? amount : Number(amount.toPrecision(10)));
}

/** What all nodes added to each counter: in the slot, and in as much of its run as the page holds up to there. */
export class CounterPanel {
  private readonly totals: (readonly number[])[] = [];

  constructor(private readonly cursor: Cursor) {
    const { counters, slots } = cursor.data;
    const zeros = counters.map(() => 0);
    for (const [place, { run, counts }] of slots.entries()) {
      const before = slots[place - 1]?.run === run ? this.totals[place - 1] : zeros;
      this.totals.push(counts ? before.map((total, counter) => total + counts[counter]) : before);
    }
    element('counter-panel').hidden = counters.length === 0;
  }

  draw(): void {
    const { data, slot, slotPlace } = this.cursor;
    const first = slot.run === data.slots[0].run ? data.slots[0].index : 0;
    element('counters').replaceChildren(
      tableRow(['', 'this slot', `since slot ${first}`], 'th'),
      ...data.counters.map((name, counter) =>
        tableRow([name, textOf(slot.counts?.[counter] ?? 0), textOf(this.totals[slotPlace][counter])]),
      ),
    );
  }
}
