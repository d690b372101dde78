import type { AirFrame } from '../../../hal/runtime/packed-frame.js';
import { refusedIn } from '../../engine/slot.js';
import type { TraceHeader } from '../header.js';
import type { SlotRecord, Step } from '../slot-record.js';
import type { TraceState } from '../trace-state.js';
import type { Flip, PageFrame, PageSlot, PageStep } from '../viewer/page-data.js';

function unlessEmpty<Item>(items?: readonly Item[]): readonly Item[] | undefined {
  return items?.length ? items : undefined;
}

function pageFrame({ source, destination, kind, value, payload }: AirFrame): PageFrame {
  const head = [source, destination, kind, value] as const;
  return payload?.length ? [...head, Buffer.from(payload).toString('hex')] : head;
}

/** Turns records, in order, into the slots of a page. Of memory it keeps only what changes. */
export class PageSlots {
  private readonly rowLength: number;
  /** All memories, as the flips so far leave them. */
  private readonly words: Int32Array;
  private run = -1;

  constructor(private readonly header: TraceHeader) {
    this.rowLength = header.firmware.rowLength;
    this.words = new Int32Array(header.network.nodes.length * this.rowLength);
  }

  next(slot: SlotRecord, state: TraceState): PageSlot {
    const { run, index, conflict, active } = slot;
    const { counters, invariants } = this.header.firmware;
    const queues = Array.from(state.lengths);
    for (const link of slot.arrived) queues[link]++;
    for (const link of refusedIn(slot)) queues[link]--;
    const leadIn = run === this.run ? undefined : this.flipsTo(state.memory.entries());
    this.run = run;
    const counts = counters.map((name) => slot.counters?.[name] ?? 0);
    return {
      run,
      index,
      conflict,
      active,
      queues,
      linkBits: slot.linkBits.join(''),
      leadIn,
      steps: slot.steps.map((step) => this.pageStep(step)),
      naps: unlessEmpty(slot.naps.map(({ node, start, end }) => [node, start, end] as const)),
      settings: unlessEmpty(slot.settings.map(({ node, phase, what, value }) => [node, phase, what, value] as const)),
      upsets: unlessEmpty(slot.upsets.map(({ node, kind, bit = '' }) => [node, kind, bit] as const)),
      givenUp: slot.givenUp?.map(({ link }) => link),
      refused: unlessEmpty(refusedIn(slot)),
      reached: unlessEmpty(slot.endToEnd?.delivered.map(({ flow, delay }) => [flow, delay] as const)),
      lost: unlessEmpty(slot.endToEnd?.lost.map(({ flow }) => flow)),
      counts: counts.some((amount) => amount !== 0) ? counts : undefined,
      log: slot.log?.map(({ node, phase, text }) => [node, phase, text] as const),
      broken: slot.broken?.map((name) => invariants.indexOf(name)),
      isUnfinished: slot.isUnfinished || undefined,
    };
  }

  private pageStep({ phase, frames, heard, changes }: Step): PageStep {
    return {
      phase,
      frames: frames.map(pageFrame),
      heard: heard.map(({ node, source }) => [node, source] as const),
      flips: this.flipsTo(changes.map(({ node, word, value }) => [node * this.rowLength + word, value] as const)),
    };
  }

  private flipsTo(values: Iterable<readonly [at: number, value: number]>): Flip[] {
    const flips: Flip[] = [];
    for (const [at, value] of values) {
      if (this.words[at] !== value) flips.push([at, this.words[at] ^ value]);
      this.words[at] = value;
    }
    return flips;
  }
}
