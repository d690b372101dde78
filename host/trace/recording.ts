import type { Board } from '../../boards/board.js';
import type { Air, Signals } from '../../hal/runtime/air.js';
import { isImageMac } from '../../hal/runtime/bank.js';
import { FirmwareError } from '../engine/firmware-error.js';
import type { Level } from '../engine/level.js';
import { NodeLevel, type Surroundings } from '../engine/node-level.js';
import type { Slot, SlotMemory } from '../engine/slot.js';
import type { Scenario } from '../scenario/scenario.js';
import { ChunkKind } from './chunk.js';
import type { ChunkSink } from './chunk-writer.js';
import { headerOf } from './header.js';
import { checkpointWords, type Draw } from './slot-record.js';
import { SlotWriter } from './slot-writer.js';

const CHUNK_BYTES = 2 ** 19;
const NO_SLOTS = { run: 0, firstSlot: 0, slotCount: 0 };
const NO_DRAWS: readonly Draw[] = [];

export interface RecordedDesk {
  readonly boards: readonly Pick<Board, 'report'>[];
  readonly panId: number;
  /** As that phase begins, or else the slot. */
  nowUs(phase?: number): number;
}

export interface RecordingOptions {
  readonly desk?: RecordedDesk;
  /** Where draws do not follow from the seed: those of power-on, and of each slot. */
  readonly draws?: { readonly boot: readonly Draw[]; ofSlot(slot: number): readonly Draw[] };
  /** Lets a slot end with memory that the trace cannot hold. The caller checks for that. */
  readonly allowsMisfits?: boolean;
}

/** Turns the runs of a scenario into chunks. It stands in for the level that plays them. */
export class Recording implements Level {
  level!: NodeLevel;
  private readonly slots = new SlotWriter();
  private readonly nowUs: ((phase?: number) => number) | undefined;
  private readonly checkpointEvery: number;
  private label = { kind: ChunkKind.SLOTS as number, ...NO_SLOTS };
  private bytesSinceCheckpoint = 0;

  constructor(
    private readonly sink: ChunkSink,
    private readonly scenario: Scenario,
    private readonly options: RecordingOptions = {},
  ) {
    const { desk, draws } = options;
    const list = desk?.boards
      .map((board) => board.report())
      .map(({ node, kind, port, version }) => ({ node, kind, port, version }));
    const boards = desk &&
      list && { startedAt: Date.now(), panId: desk.panId, list, ...(scenario.onBoard && { onBoard: true }) };
    const header = headerOf(scenario, { boards, hasDraws: draws !== undefined, bootDraws: draws?.boot });
    const startUs = desk?.nowUs() ?? 0;
    this.nowUs = desk && ((phase?: number): number => Math.round(desk.nowUs(phase) - startUs));
    // Checkpoints stay under a quarter of the trace.
    this.checkpointEvery = Math.max(CHUNK_BYTES, 16 * checkpointWords(header));
    sink.write({ kind: ChunkKind.HEADER, ...NO_SLOTS }, Buffer.from(JSON.stringify(header)));
  }

  beginRun(run: number, around: Surroundings): this {
    const carry = (air: Air, signals: Signals): Promise<void> | undefined => {
      this.slots.timeUs = this.nowUs?.(air.phase);
      return around.medium.carry(air, signals);
    };
    const medium = this.nowUs ? { carry } : around.medium;
    this.level = new NodeLevel(this.scenario, run, { ...around, medium, watcher: this.slots, keepsLog: true });
    this.slots.follow(this.level);
    return this;
  }

  beginSlot(slot: number, startUs: number): void {
    if (slot === 0 || this.bytesSinceCheckpoint + this.slots.out.length >= this.checkpointEvery) {
      this.flush();
      this.label = { kind: ChunkKind.CHECKPOINT_AND_SLOTS, run: this.level.run, firstSlot: slot, slotCount: 0 };
      this.bytesSinceCheckpoint = 0;
      this.slots.writeCheckpoint();
    } else if (this.slots.out.length >= CHUNK_BYTES) {
      this.flush();
    }
    this.slots.timeUs = this.nowUs?.();
    this.slots.beginSlot();
    try {
      this.level.beginSlot(slot, startUs);
    } catch (error) {
      this.keepUnfinishedSlot(error);
    }
  }

  advance(): Promise<void> | undefined {
    try {
      const waiting = this.sink.backPressure() ?? this.level.advance();
      return waiting?.catch((error: unknown) => this.keepUnfinishedSlot(error));
    } catch (error) {
      return this.keepUnfinishedSlot(error);
    }
  }

  endSlot(isUnfinished: boolean = false): Slot {
    const slot = this.level.endSlot(isUnfinished);
    this.slots.endSlot(slot, isUnfinished, this.options.draws?.ofSlot(slot.index) ?? NO_DRAWS);
    this.label.slotCount++;
    if (!isUnfinished && !this.options.allowsMisfits) this.checkMemory();
    return slot;
  }

  readMemory(): SlotMemory {
    return this.level.readMemory();
  }

  end(): void {
    this.flush();
    this.sink.write({ ...this.label, kind: ChunkKind.END }, Buffer.of());
  }

  /** Writes the slots that have ended. */
  flush(): void {
    const { label, slots } = this;
    if (label.slotCount === 0) return;
    const content = slots.out.take(slots.out.length - slots.slotBytes);
    this.sink.write(label, content);
    this.bytesSinceCheckpoint += content.length;
    this.label = { ...label, kind: ChunkKind.SLOTS, firstSlot: label.firstSlot + label.slotCount, slotCount: 0 };
  }

  private checkMemory(): void {
    const { bank, air } = this.level.stepper;
    const misfit = bank.findMisfit();
    if (!misfit) return;
    const cause = `${misfit.cause}, so the trace cannot hold it.${isImageMac(this.level.mac) ? '' : ' Scale or round the value.'}`;
    throw new FirmwareError(this.scenario.nodes[misfit.node], air.slot, air.phase < 0 ? null : air.phase, cause);
  }

  /** The slot in which firmware throws is the one that its author wants to replay. */
  private keepUnfinishedSlot(error: unknown): never {
    if (error instanceof FirmwareError) {
      this.slots.onStep(this.level.stepper.air, new Int32Array(), 0);
      this.endSlot(true);
    }
    throw error;
  }
}
