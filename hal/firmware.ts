import type { Frame } from './frame.js';
import type { MemorySpec } from './memory.js';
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

/** A MAC: what it needs from the HAL, and how to start it on a node. */
export interface Mac<Specs extends OptionSpecs = OptionSpecs, Spec extends MemorySpec = MemorySpec> {
  readonly name: string;
  readonly options: Specs;
  readonly memory: Spec;
  layout(options: Options<Specs>): SlotLayout;
  create(radio: Radio<Spec>, options: Options<Specs>): Firmware;
}

/** Returns its argument. It is there so that the types of `options` and `memory` are inferred. */
export function defineMac<const Specs extends OptionSpecs, Spec extends MemorySpec>(
  mac: Mac<Specs, Spec>,
): Mac<Specs, Spec> {
  return mac;
}
