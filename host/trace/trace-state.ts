import { Parser } from 'binary-parser';
import { elementsOf, type PackedCell, readCell, writeCell } from '../../hal/runtime/packed-cells.js';
import { NOTHING_DELIVERED } from '../../hal/runtime/packet-queues.js';
import { refusedIn } from '../engine/slot.js';
import type { TraceHeader } from './header.js';
import { checkpointWords, hasPowerOn, type SlotRecord, type Step } from './slot-record.js';

const wordsParser = new Parser().array('words', { type: 'int32le', readUntil: 'eof' });

/** Queues and memories, as the records alone say that they stood. No firmware is involved. */
export class TraceState {
  readonly lengths: Int32Array;
  readonly sequences: Int32Array;
  readonly lastDelivered: Int32Array;
  readonly memory: Int32Array;
  readonly history: readonly Int32Array[];
  /** With each element of an array as a cell of its own. */
  readonly cells: readonly PackedCell[];
  readonly rowLength: number;
  private readonly words: Int32Array;
  private readonly powerOn: Int32Array;

  constructor(header: TraceHeader) {
    const { links, nodes } = header.network;
    const { cells, depth } = header.firmware;
    let taken = 0;
    const take = (count: number): Int32Array => {
      taken += count;
      return this.words.subarray(taken - count, taken);
    };
    this.cells = elementsOf(cells);
    this.rowLength = header.firmware.rowLength;
    this.words = new Int32Array(checkpointWords(header));
    this.lengths = take(links.length);
    this.sequences = take(links.length);
    this.lastDelivered = take(links.length);
    this.memory = take(nodes.length * this.rowLength);
    this.history = Array.from({ length: depth > 1 ? depth : 0 }, () => take(this.memory.length));
    const isRecorded = hasPowerOn(header.version, depth);
    this.powerOn = isRecorded ? take(this.memory.length) : new Int32Array(this.memory.length);
    // In version 1 a reboot returned to the declared values.
    for (const node of header.version > 1 ? [] : nodes.keys())
      for (const cell of cells) writeCell(cell, this.powerOn, node * this.rowLength, cell.initial);
  }

  get checkpointBytes(): number {
    return this.words.byteLength;
  }

  restore(checkpoint: Buffer, slot: number): void {
    this.words.set(wordsParser.parse(checkpoint).words);
    // A memory bank files what a slot left only when the next one begins.
    this.history[(slot - 1) % this.history.length]?.set(this.memory);
  }

  valueOf(node: number, cell: PackedCell): number {
    return readCell(cell, this.memory, node * this.rowLength);
  }

  apply({ changes }: Step): void {
    for (const { node, word, value } of changes) this.memory[node * this.rowLength + word] = value;
  }

  /** Any of the slot's steps may have been applied already. */
  endSlot(slot: SlotRecord): void {
    const { lengths, sequences, lastDelivered, history } = this;
    for (const step of slot.steps) this.apply(step);
    for (const link of slot.arrived) lengths[link]++;
    for (const link of refusedIn(slot)) lengths[link]--;
    for (const [index, link] of slot.delivered.entries()) lastDelivered[link] = slot.filters[index];
    for (const link of [...slot.acknowledged, ...(slot.givenUp?.map((packet) => packet.link) ?? [])]) {
      lengths[link]--;
      sequences[link] = (sequences[link] + 1) & 0xff;
      if (lastDelivered[link] === sequences[link] && !slot.delivered.includes(link))
        lastDelivered[link] = NOTHING_DELIVERED;
    }
    for (const { node } of slot.upsets.filter(({ kind }) => kind !== 'flip')) {
      const at = node * this.rowLength;
      for (const words of history) words.set(this.powerOn.subarray(at, at + this.rowLength), at);
    }
    history[slot.index % history.length]?.set(this.memory);
  }
}
