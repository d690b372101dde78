import { InputError } from '../io/input/input-error.js';
import type { Scenario } from '../scenario/scenario.js';
import { type ChunkHead, ChunkKind } from './chunk.js';
import { type Chunk, ChunkFile, damageTo } from './chunk-file.js';
import { parseHeader, scenarioOf, type TraceHeader } from './header.js';
import { SlotReader, type SlotRecord } from './slot-record.js';
import { TraceState } from './trace-state.js';

/** Slots `from` to `to` of one run, both included. With none of the three, it is the whole trace. */
export interface SlotRange {
  readonly run?: number;
  readonly from?: number;
  readonly to?: number;
}

function holdsSlots(head: ChunkHead | undefined): head is ChunkHead {
  return head?.kind === ChunkKind.SLOTS || head?.kind === ChunkKind.CHECKPOINT_AND_SLOTS;
}

/** A trace on disk. It holds no file open, except while `read` is under way. */
export class TraceFile {
  readonly header: TraceHeader;
  readonly scenario: Scenario;
  /** The recording did not end in good order. All of its whole chunks can be read. */
  readonly truncated: boolean;
  private readonly chunks: readonly Chunk[];

  constructor(readonly path: string) {
    const file = new ChunkFile(path);
    try {
      const version = file.checkPreamble();
      const [first, ...chunks] = file.list();
      const cutEarly = new InputError(`${path}: truncated before its first whole chunk of slots. Record it again.`);
      if (!first) throw cutEarly;
      const header = parseHeader(file.contentOf(first)?.toString() ?? '', version);
      if (!header) throw damageTo(path, first, 'its header');
      this.header = header;
      this.scenario = scenarioOf(header);
      if (chunks.length === 0) throw cutEarly;
      this.chunks = chunks;
      this.truncated = chunks.at(-1)?.head?.kind !== ChunkKind.END;
    } finally {
      file.close();
    }
  }

  /** How many slots of the range the trace holds. Refuses a range that it has none of. */
  count(range: SlotRange = {}): number {
    const heads = this.chunks.map(({ head }) => head).filter(holdsSlots);
    if (isWhole(range)) return heads.reduce((total, { slotCount }) => total + slotCount, 0);
    const { run = 0, from = 0, to = Number.POSITIVE_INFINITY } = range;
    const last = heads.findLast((head) => head.run === run);
    const end = last ? last.firstSlot + last.slotCount : 0;
    if (from > to) throw new InputError(`${this.path}: slots ${from} to ${to} run backward. Put the lower one first.`);
    if (from < end) return Math.min(to + 1, end) - from;
    const before = this.chunks.findLastIndex(({ head }) => holdsSlots(head) && head.run <= run);
    const after = this.chunks[before + 1];
    if (after && !after.head && run < this.header.runs && from < this.header.slots) throw this.damage(after);
    const held = last ? `slots 0 to ${end - 1} of run ${run + 1}` : `no slot of run ${run + 1}`;
    throw new InputError(`${this.path}: this trace holds ${held}. Ask for a range that it has.`);
  }

  /** With each slot comes the state in which it began. The state is one object, and moves on. */
  *read(range: SlotRange = {}): Generator<[SlotRecord, TraceState]> {
    this.count(range);
    const { run = 0, from = 0, to = Number.POSITIVE_INFINITY } = range;
    const file = new ChunkFile(this.path);
    const reader = new SlotReader(this.header, this.scenario);
    const state = new TraceState(this.header);
    const isBefore = ({ head }: Chunk): boolean =>
      head?.kind === ChunkKind.CHECKPOINT_AND_SLOTS && head.run === run && head.firstSlot <= from;
    const start = isWhole(range) ? 0 : this.chunks.findLastIndex(isBefore);
    const last = isWhole(range) ? to : Math.min(to, this.header.slots - 1);
    let next: { run: number; slot: number } | undefined;
    try {
      if (start < 0) throw this.damage(this.firstChunkOf(run));
      for (const chunk of this.chunks.slice(start)) {
        const { head } = chunk;
        if (head && !isWhole(range) && head.run > run) return;
        let bytes = file.contentOf(chunk);
        const hasCheckpoint = head?.kind === ChunkKind.CHECKPOINT_AND_SLOTS;
        const follows = head?.run === next?.run && head?.firstSlot === next?.slot;
        const mayStart = hasCheckpoint && (!next || head.firstSlot === 0);
        if (head?.kind === ChunkKind.END && bytes && (follows || !next)) continue;
        if (!holdsSlots(head) || !bytes || !(follows || mayStart)) throw this.damage(chunk);
        if (hasCheckpoint) {
          if (bytes.length < state.checkpointBytes) throw this.damage(chunk);
          state.restore(bytes.subarray(0, state.checkpointBytes), head.firstSlot);
          bytes = bytes.subarray(state.checkpointBytes);
        }
        next = { run: head.run, slot: head.firstSlot + head.slotCount };
        for (let index = head.firstSlot; index < next.slot; index++) {
          const [slot, length]: [SlotRecord, number] | [] = reader.read(bytes, head.run, index) ?? [];
          if (!slot) throw this.damage(chunk);
          bytes = bytes.subarray(length);
          if (index >= from) yield [slot, state];
          if (index >= last) return;
          state.endSlot(slot);
        }
      }
    } finally {
      file.close();
    }
  }

  /** For a run of which some chunk has a head. If the first lacks one, it stands just before those that have. */
  private firstChunkOf(run: number): Chunk {
    const found = this.chunks.findIndex(({ head }) => holdsSlots(head) && head.run === run);
    const before = this.chunks[found - 1];
    return before && !before.head ? before : this.chunks[found];
  }

  private damage(chunk: Chunk): InputError {
    const { head } = chunk;
    const intact = this.chunks.findLast((earlier) => earlier.start < chunk.start && holdsSlots(earlier.head))?.head;
    const lastSlot = intact && intact.firstSlot + intact.slotCount - 1;
    const what = holdsSlots(head)
      ? `slots ${head.firstSlot} to ${head.firstSlot + head.slotCount - 1} of run ${head.run + 1}`
      : intact
        ? `what follows slot ${lastSlot} of run ${intact.run + 1}`
        : 'its first slots';
    const resume = this.chunks.find(
      (later) => later.start > chunk.start && later.head?.kind === ChunkKind.CHECKPOINT_AND_SLOTS,
    )?.head;
    const ways = [
      ...(intact ? [`--run ${intact.run + 1} --to ${lastSlot} reads what comes before`] : []),
      ...(resume ? [`--run ${resume.run + 1} --from ${resume.firstSlot} reads what comes after`] : []),
    ];
    return damageTo(this.path, chunk, what, ways.length > 0 ? `${ways.join(', and ')}.` : undefined);
  }
}

function isWhole({ run, from, to }: SlotRange): boolean {
  return run === undefined && from === undefined && to === undefined;
}
