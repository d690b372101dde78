import { type Air, BUSY } from '../../hal/runtime/air.js';
import { HAS_PAYLOAD } from '../../hal/runtime/packed-frame.js';
import { UPSET_KINDS } from '../../hal/runtime/upset.js';
import type { NodeLevel } from '../engine/node-level.js';
import type { Slot } from '../engine/slot.js';
import { BEFORE_PHASES, type StepWatcher } from '../engine/slot-stepper.js';
import { ByteWriter } from './byte-writer.js';
import { type ChangeSink, MemoryTracker } from './memory-tracker.js';
import { LINK_LISTS, NONE, SlotFlag, type SlotRecord } from './slot-record.js';
import { NO_TABLES, type SlotTables, writeTables } from './slot-tables.js';

const CHANGE_BYTES = 8;

/** Writes slots as they are played, in the form that `SlotReader` reads. */
export class SlotWriter implements StepWatcher, ChangeSink {
  readonly out = new ByteWriter();
  /** When the step under way began, if times are measured. */
  timeUs: number | undefined;
  /** The bytes of the slot under way. Those before it may be taken at any time. */
  slotBytes = 0;
  private level!: NodeLevel;
  private tracker!: MemoryTracker;
  private stepCount = 0;
  private payloads: SlotTables['payloads'][number][] = [];

  follow(level: NodeLevel): void {
    this.level = level;
    this.tracker = new MemoryTracker(level.stepper.bank, this);
  }

  writeCheckpoint(): void {
    const { out, level } = this;
    const { lengths, sequences, lastDelivered } = level.queues;
    const { bank } = level.stepper;
    const chains = bank.history.length > 0 ? [...bank.history, bank.packPowerOn()] : [];
    for (const words of [lengths, sequences, lastDelivered, this.tracker.words, ...chains]) {
      out.reserve(4 * words.length);
      for (const word of words) out.uint32(word);
    }
  }

  beginSlot(): void {
    this.out.reserve(2);
    this.out.uint16(0);
    this.slotBytes = 2;
    this.stepCount = 0;
  }

  onStep(air: Air, woken: Int32Array, wokenCount: number): void {
    const { out } = this;
    const { senders, senderCount, sent, listeners, listenerCount, observed } = air;
    const start = out.length;
    out.reserve(18 + 6 * senderCount + 4 * listenerCount);
    out.uint16(air.phase === BEFORE_PHASES ? NONE : air.phase);
    if (this.timeUs !== undefined) out.float64(this.timeUs);
    out.uint16(senderCount);
    for (let i = 0; i < senderCount; i++) {
      out.uint16(senders[i]);
      out.uint32(sent[senders[i]] & ~HAS_PAYLOAD);
      const bytes = air.payloadOf(senders[i]);
      if (bytes) this.payloads.push({ phase: air.phase, node: senders[i], bytes });
    }
    out.uint16(listenerCount);
    for (let i = 0; i < listenerCount; i++) {
      const source = observed[listeners[i]];
      out.uint16(listeners[i]);
      out.uint16(source === BUSY ? NONE : source);
    }
    out.uint32(0);
    const changesAt = out.length;
    this.tracker.scan(air, woken, wokenCount);
    if (out.length === changesAt && senderCount + listenerCount === 0 && air.phase !== BEFORE_PHASES) {
      out.length = start;
      return;
    }
    out.setUint32(changesAt - 4, (out.length - changesAt) / CHANGE_BYTES);
    this.slotBytes += out.length - start;
    this.stepCount++;
  }

  onChange(node: number, word: number, value: number): void {
    const { out } = this;
    out.reserve(CHANGE_BYTES);
    out.uint16(node);
    out.uint16(word);
    out.uint32(value);
  }

  endSlot(slot: Slot, isUnfinished: boolean, draws: SlotRecord['draws']): void {
    const { out, level } = this;
    const lists = LINK_LISTS.map((name) => slot[name]);
    const linkBits = level.linkBits();
    out.setUint16(out.length - this.slotBytes, this.stepCount);
    const links = lists.reduce((count, list) => count + list.length, 0);
    out.reserve(32 + 5 * links + linkBits.length + 5 * level.upsets.length + 6 * draws.length);
    out.uint8((slot.conflict ? SlotFlag.CONFLICT : 0) | (isUnfinished ? SlotFlag.UNFINISHED : 0));
    for (const list of lists) {
      out.uint32(list.length);
      for (const link of list) out.uint32(link);
    }
    for (const link of slot.delivered) out.uint8(level.queues.lastDelivered[link]);
    for (const bit of linkBits) out.uint8(bit);
    out.uint32(level.upsets.length);
    for (const { kind, node, bit } of level.upsets) {
      out.uint8(UPSET_KINDS.indexOf(kind));
      out.uint16(node);
      out.uint16(level.stepper.bank.cells.findIndex(({ name }) => name === bit));
    }
    out.uint32(draws.length);
    for (const { node, value } of draws) {
      out.uint16(node);
      out.uint32(value);
    }
    writeTables(out, this.tablesOf(slot));
    this.slotBytes = 0;
  }

  private tablesOf({ givenUp = NO_TABLES.givenUp, log = NO_TABLES.log, counters, broken, endToEnd }: Slot): SlotTables {
    const { stepper, mac } = this.level;
    const { payloads } = this;
    if (payloads.length > 0) this.payloads = [];
    return {
      naps: stepper.sleepers.listNaps(),
      settings: stepper.air.tuner.settings,
      payloads,
      givenUp,
      counts:
        (counters &&
          mac.counters
            ?.map((name, counter) => ({ counter, amount: counters[name] }))
            .filter(({ amount }) => amount !== 0)) ??
        NO_TABLES.counts,
      log,
      generated: endToEnd?.generated.map((flow) => ({ flow })) ?? NO_TABLES.generated,
      reached: endToEnd?.delivered ?? NO_TABLES.reached,
      lost: endToEnd?.lost ?? NO_TABLES.lost,
      broken:
        broken?.map((name) => ({ invariant: Object.keys(mac.invariants ?? {}).indexOf(name) })) ?? NO_TABLES.broken,
    };
  }
}
