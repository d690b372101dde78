import type { Desk } from '../../boards/board.js';
import type { Air, Signals } from '../../hal/runtime/air.js';
import { FirmwareError } from '../engine/firmware-error.js';
import type { Level } from '../engine/level.js';
import { NodeLevel, type Surroundings } from '../engine/node-level.js';
import type { Slot, SlotMemory } from '../engine/slot.js';
import { InputError } from '../io/input/input-error.js';
import { LIMITS, pastLimit } from '../io/input/limits.js';
import { checkOutput } from '../io/output/output-file.js';
import type { Scenario } from '../scenario/scenario.js';
import { ChunkKind } from './chunk.js';
import { holdsOtherThanTrace } from './chunk-file.js';
import { ChunkWriter } from './chunk-writer.js';
import { headerOf } from './header.js';
import { checkpointWords, type SlotRecord } from './slot-record.js';
import { SlotWriter } from './slot-writer.js';

const CHUNK_BYTES = 2 ** 19;
const FLUSH_MS = 500;
const NO_SLOTS = { run: 0, firstSlot: 0, slotCount: 0 };
const NO_DRAWS: SlotRecord['draws'] = [];

export interface RecorderOptions {
  readonly overwrite?: boolean;
  /** Gives the draws of the slot that is ending, where they do not follow from the seed. */
  readonly takeDraws?: () => SlotRecord['draws'];
}

/** Records the runs of a scenario. It stands in for the level that plays them. */
export class Recorder implements Level {
  private readonly slots = new SlotWriter();
  private chunks: ChunkWriter | undefined;
  private level!: NodeLevel;
  private nowUs: (() => number) | undefined;
  private timer: NodeJS.Timeout | undefined;
  private label = { kind: ChunkKind.SLOTS as number, ...NO_SLOTS };
  private checkpointEvery = CHUNK_BYTES;
  private bytesSinceCheckpoint = 0;

  /** The file is made when the first run starts, so a board that fails to start leaves none. */
  constructor(
    private readonly path: string,
    private readonly scenario: Scenario,
    private readonly options: RecorderOptions = {},
  ) {
    if (scenario.level === 'link') {
      throw new InputError(`${path}: link level has no frames to record. Use a MAC at node level.`);
    }
    if (scenario.layout.miniSlots > LIMITS.miniSlots)
      throw pastLimit(
        LIMITS.miniSlots,
        `mini-slots, which is all that the trace ${path} can hold`,
        'Use a smaller window.',
      );
    checkOutput(path, options.overwrite);
    if (holdsOtherThanTrace(path))
      throw new InputError(`${path}: this is no trace, so --force does not overwrite it. Choose another name.`);
  }

  levelOf(run: number, around: Surroundings, desk?: Desk): Level {
    if (!this.chunks) this.start(desk);
    const carry = (air: Air, signals: Signals): Promise<void> | undefined => {
      this.slots.timeUs = this.nowUs?.();
      return around.medium.carry(air, signals);
    };
    const medium = desk ? { carry } : around.medium;
    this.level = new NodeLevel(this.scenario, run, { ...around, medium, watcher: this.slots });
    this.slots.follow(this.level);
    return this;
  }

  beginSlot(slot: number, startUs: number): void {
    if (slot === 0 || this.bytesSinceCheckpoint + this.slots.out.length >= this.checkpointEvery) {
      this.flush();
      this.label = { kind: ChunkKind.CHECKPOINT_AND_SLOTS, run: this.level.run, firstSlot: slot, slotCount: 0 };
      this.bytesSinceCheckpoint = 0;
      this.slots.writeCheckpoint();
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
      const waiting = this.chunks?.backPressure() ?? this.level.advance();
      return waiting?.catch((error: unknown) => this.keepUnfinishedSlot(error));
    } catch (error) {
      return this.keepUnfinishedSlot(error);
    }
  }

  endSlot(isUnfinished: boolean = false): Slot {
    const slot = this.level.endSlot();
    this.slots.endSlot(slot, isUnfinished, this.options.takeDraws?.() ?? NO_DRAWS);
    this.label.slotCount++;
    if (!isUnfinished) this.checkMemory();
    return slot;
  }

  readMemory(): SlotMemory {
    return this.level.readMemory();
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    this.flush();
    const { chunks } = this;
    this.chunks = undefined;
    chunks?.write({ ...this.label, kind: ChunkKind.END }, Buffer.of());
    await chunks?.close();
  }

  private start(desk?: Desk): void {
    const list = desk?.boards
      .map((board) => board.report())
      .map(({ node, kind, port, version }) => ({ node, kind, port, version }));
    const boards = desk && list && { startedAt: Date.now(), panId: desk.panId, list };
    const header = headerOf(this.scenario, { boards, hasDraws: this.options.takeDraws !== undefined });
    const startUs = desk?.nowUs() ?? 0;
    this.nowUs = desk && ((): number => Math.round(desk.nowUs() - startUs));
    // Checkpoints stay under a quarter of the trace.
    this.checkpointEvery = Math.max(CHUNK_BYTES, 16 * checkpointWords(header));
    this.chunks = new ChunkWriter(this.path, this.options.overwrite ?? false);
    this.chunks.write({ kind: ChunkKind.HEADER, ...NO_SLOTS }, Buffer.from(JSON.stringify(header)));
    this.timer = setInterval(() => this.flush(), FLUSH_MS);
  }

  private checkMemory(): void {
    const { bank, air } = this.level.stepper;
    const misfit = bank.findMisfit();
    if (!misfit) return;
    const cause = `${misfit.cause}, so the trace cannot hold it. Scale or round the value.`;
    throw new FirmwareError(this.scenario.nodes[misfit.node], air.slot, air.phase < 0 ? null : air.phase, cause);
  }

  /** Writes the slots that have ended. */
  private flush(): void {
    const { label, slots } = this;
    if (label.slotCount === 0) return;
    const content = slots.out.take(slots.out.length - slots.slotBytes);
    this.chunks?.write(label, content);
    this.bytesSinceCheckpoint += content.length;
    this.label = { ...label, kind: ChunkKind.SLOTS, firstSlot: label.firstSlot + label.slotCount, slotCount: 0 };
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
