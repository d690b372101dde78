import { Kind } from '../../../hal/frame.js';
import { SlotLayout } from '../../../hal/slot-layout.js';
import type { Finding } from './findings.js';
import { Memories } from './memories.js';
import type { PageData, PageSlot, PageStep } from './page-data.js';
import { channelsIn, offTimesIn } from './radios.js';

/** The step that the page shows, and what the reader has picked out. */
export class Cursor {
  readonly layout: SlotLayout;
  readonly memories: Memories;
  /** Empty if no node tunes. */
  readonly channels: readonly number[];
  readonly hasOffTimes: boolean;
  slotPlace = 0;
  stepPlace = 0;
  /** The cell whose value shades the timeline, the link whose queue is plotted, and the node whose memory is shown. */
  cell = 0;
  link = 0;
  node = 0;

  constructor(readonly data: PageData) {
    this.layout = new SlotLayout(data.miniSlots, data.burst);
    this.memories = new Memories(data);
    this.channels = channelsIn(data);
    this.hasOffTimes = data.slots.some((slot) => offTimesIn(slot, this.layout.phaseCount).length > 0);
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

  /** Shows the step of this slot in which the chosen node sends DATA, or else its first frame, if it sends any. */
  goToOwnFrame(): void {
    const own = this.slot.steps.flatMap(({ phase, frames }) =>
      frames.filter(([source]) => source === this.node).map(([, , kind]) => ({ phase, kind })),
    );
    const frame = own.find(({ kind }) => kind === Kind.DATA) ?? own[0];
    if (frame) this.goToPhase(frame.phase);
  }

  /** The next of its stops, going round to the first. */
  goToNext({ id, stops }: Finding): void {
    if (stops.length === 0) return;
    this.goToSlot(stops.find((place) => place > this.slotPlace) ?? stops[0]);
    const { givenUp, log } = this.slot;
    if (id === 'broken') this.goToPhase(this.layout.phaseCount);
    else if (id === 'drop' && givenUp) this.node = this.data.links[givenUp[0]][0];
    else if (id === 'logged' && log) {
      const [node, phase] = log[0];
      this.node = node;
      this.goToPhase(phase);
    }
  }
}
