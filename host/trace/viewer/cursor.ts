import { SlotLayout } from '../../../hal/slot-layout.js';
import type { PageData, PageSlot, PageStep } from './page-data.js';

/** The step that the page shows, and what the reader has picked out. */
export class Cursor {
  readonly layout: SlotLayout;
  slotPlace = 0;
  stepPlace = 0;
  /** The cell whose value shades the timeline, and the link whose queue is plotted. */
  cell = 0;
  link = 0;

  constructor(readonly data: PageData) {
    this.layout = new SlotLayout(data.miniSlots, data.burst);
  }

  get slot(): PageSlot {
    return this.data.slots[this.slotPlace];
  }

  get step(): PageStep {
    return this.slot.steps[this.stepPlace];
  }

  /** Shows the slot's first data phase, where its outcome can be seen, or else its last step. */
  goToSlot(place: number): void {
    this.slotPlace = Math.max(0, Math.min(this.data.slots.length - 1, place));
    const data = this.slot.steps.findIndex(({ phase }) => phase >= this.layout.data());
    this.stepPlace = data < 0 ? this.slot.steps.length - 1 : data;
  }

  goToPhase(phase: number): void {
    this.stepPlace = this.slot.steps.findLastIndex((step) => step.phase <= phase);
  }

  /** Returns false at either end of the trace. */
  stepBy(direction: 1 | -1): boolean {
    if (this.slot.steps[this.stepPlace + direction]) {
      this.stepPlace += direction;
      return true;
    }
    if (!this.data.slots[this.slotPlace + direction]) return false;
    this.slotPlace += direction;
    this.stepPlace = direction > 0 ? 0 : this.slot.steps.length - 1;
    return true;
  }

  /** The next conflict, going round to the first. */
  goToConflict(): void {
    const places = this.data.slots.flatMap(({ conflict }, place) => (conflict ? [place] : []));
    if (places.length > 0) this.goToSlot(places.find((place) => place > this.slotPlace) ?? places[0]);
  }

  /** Each node's cells after this step. */
  memory(): number[][] {
    const memory = this.slot.memory.map((cells) => [...cells]);
    for (const { changes } of this.slot.steps.slice(0, this.stepPlace + 1)) {
      for (const [node, cell, value] of changes) memory[node][cell] = value;
    }
    return memory;
  }
}
