import type { Firmware, Mac } from '../firmware.js';
import type { Memory } from '../memory.js';
import type { Options } from '../options.js';
import type { Radio } from '../radio.js';
import { type PackedCell, packedCells, rowLengthOf } from './packed-cells.js';

/** The memory of every node. In packed form it is a row of 32-bit words for each. */
export interface Bank {
  /** Each node's own, to read and to write. */
  readonly memories: readonly Memory[];
  readonly cells: readonly PackedCell[];
  readonly rowLength: number;
  /** With a depth above 1, what each of the last `depth` slots left behind, packed. */
  readonly history: readonly Int32Array[];
  /** Takes the memories as they stand for the power-on state, from which every chain starts. */
  notePowerOn(): void;
  beginSlot(slot: number): void;
  pack(words?: Int32Array): Int32Array;
  packNode(node: number, words: Int32Array, at?: number): void;
  packPowerOn(): Int32Array;
  unpack(words: Int32Array): void;
  /** A row with ones in all that lasts from slot to slot. */
  keptBits(): Int32Array;
  /** By the names of `cells`, with arrays of its own. */
  copyOf(node: number): Memory;
  /** State that the packed form does not hold. */
  findMisfit(): { readonly node: number; readonly cause: string } | undefined;
  flip(node: number, bit: string): void;
  /** Gives a node's memory the values that it has before any of its code runs. */
  erase(node: number): void;
  /** Returns a node to its power-on state, in a slot that has begun. */
  reboot(node: number): void;
}

/** Firmware that runs its start-up code again after a reboot. */
export interface Rebootable extends Firmware {
  readonly bank: Bank;
  onBoot(): void;
  /** Puts what a handler threw in words, with its place in the source. */
  explain(error: unknown): Error;
}

/** Compiled firmware, whose memory is an image of its variables. Its `memory` only names them. */
export interface ImageMac extends Mac {
  readonly image: {
    readonly cells: readonly PackedCell[];
    readonly rowLength: number;
    /** One object serves all nodes of a run. */
    start(nodeCount: number, options: Options, radio: Radio): Rebootable;
  };
}

export function isImageMac(mac: Mac | undefined): mac is ImageMac {
  return (mac as ImageMac | undefined)?.image?.cells !== undefined;
}

export function rowOfMac(mac: Mac | undefined): Pick<Bank, 'cells' | 'rowLength'> {
  if (isImageMac(mac)) return { cells: mac.image.cells, rowLength: mac.image.rowLength };
  const cells = packedCells(mac?.memory ?? {});
  return { cells, rowLength: rowLengthOf(cells) };
}
