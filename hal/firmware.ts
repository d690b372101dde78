import type { Frame, Kinds } from './frame.js';
import { checkArraySize, type Memory, type MemorySpec } from './memory.js';
import type { OptionSpecs, Options } from './options.js';
import type { Radio } from './radio.js';
import type { SlotLayout } from './slot-layout.js';

/** The interrupt handlers of one node. A listener that observes silence gets no call. */
export interface Firmware {
  /** A slot begins. Its packets have arrived, and the `slot` cells of memory are reset. */
  onSlot(): void;
  /** A phase that the firmware asked for begins. */
  onTimer(phase: number): void;
  /** One clean frame, for this node or overheard. The object is reused after the call. */
  onFrame(phase: number, frame: Frame): void;
  /** Energy without a frame. */
  onBusy(phase: number): void;
}

/** `link` is the sender's own number for it. Declared as a method, so that any MAC fits the plain `Mac` type. */
export type LinkBit<Spec extends MemorySpec> = {
  read(sender: Memory<Spec>, receiver: Memory<Spec>, link: number): boolean;
}['read'];

/** A node as an invariant sees it. */
export interface NodeView<Spec extends MemorySpec = MemorySpec> {
  readonly name: string;
  readonly memory: Readonly<Memory<Spec>>;
  /** The addresses of the nodes that this one hears. */
  readonly hears: readonly number[];
}

/** True if all is well. `nodes` is by address. Declared as a method, as `LinkBit` is. */
export type Invariant<Spec extends MemorySpec = MemorySpec> = {
  holds(nodes: readonly NodeView<Spec>[]): boolean;
}['holds'];

/** A MAC: what it needs from the HAL, and how to start it on a node. */
export interface Mac<Specs extends OptionSpecs = OptionSpecs, Spec extends MemorySpec = MemorySpec> {
  readonly name: string;
  readonly options: Specs;
  readonly memory: Spec;
  /** The names that `radio.count` takes. */
  readonly counters?: readonly string[];
  /** Names for kinds 8 to 31, for timelines and exports. */
  readonly kinds?: Kinds;
  /** What must hold for the whole network whenever a slot ends. Only observers check them, never firmware. */
  readonly invariants?: Readonly<Record<string, Invariant<NoInfer<Spec>>>>;
  /** Bits of a link that follow from the memories of its two ends. Only observers read them, never firmware. */
  readonly linkBits?: Readonly<Record<string, LinkBit<Spec>>>;
  /** Slot t continues from the kept memory of slot t − depth. The default is 1. */
  depth?(options: Options<Specs>): number;
  /**
   * A promise to the verifier: from this length on, a queue affects only the odds of a `chance` that the node draws in
   * the same slot, and which of its queues is the longest. With it, a proof for short queues holds for all.
   */
  queueHorizon?(options: Options<NoInfer<Specs>>): number;
  layout(options: Options<NoInfer<Specs>>): SlotLayout;
  /**
   * Runs once for each node, before the first slot. What it leaves in memory is the power-on state: every chain of a
   * `depth` starts from it, and a reboot returns to it. It may draw, but not send, sleep or set a timer.
   */
  create(radio: Radio<Spec>, options: Options<Specs>): Firmware;
}

/** Returns its argument. It is there so that the types of `options` and `memory` are inferred. */
export function defineMac<const Specs extends OptionSpecs, Spec extends MemorySpec>(
  mac: Mac<Specs, Spec>,
): Mac<Specs, Spec> {
  // Here the error can name the user's line.
  checkArraySize(mac?.memory ?? {});
  return mac;
}
