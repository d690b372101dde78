import type { Slot, SlotMemory } from './slot.js';

/** One run at one level of detail, as the slot loop sees it. */
export interface Level {
  beginSlot(slot: number, startUs: number): void;
  /** Plays the slot until it ends, or until it has to wait. After the promise, call it again. */
  advance(): Promise<void> | undefined;
  endSlot(): Slot;
  readMemory(): SlotMemory;
}
