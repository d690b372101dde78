import type { FrameHead } from './frame.js';
import type { Memory, MemorySpec } from './memory.js';
import type { SlotLayout } from './slot-layout.js';

/** In the place of a link's number. */
export const NO_LINK = -1;

/**
 * All that firmware can see and do. It is valid inside a handler only, like the registers of a chip.
 * A `link` is one of the node's own outgoing links, counted from 0. Misuse throws, and ends the run.
 */
export interface Radio<Spec extends MemorySpec = MemorySpec> {
  readonly address: number;
  readonly linkCount: number;
  readonly layout: SlotLayout;
  /** The firmware's only mutable state. */
  readonly memory: Memory<Spec>;

  /** Asks for `onTimer` when a later phase of this slot begins. Asking twice for one phase gives one call. */
  setTimer(phase: number): void;
  /**
   * Sends a control frame in a later phase of this slot or, from `onTimer`, in the phase that is beginning.
   * A radio sends at most one frame in a phase, and observes nothing in it. `destination` is `BROADCAST`
   * or a node that this one can hear or be heard by. `payload` is copied at once. It may be as long as
   * `layout.controlBytes` or, in a data phase, as a packet.
   */
  send(phase: number, kind: number, destination: number, value?: number, payload?: Uint8Array): void;
  /**
   * Sends the head of a link's queue as DATA, in a data phase. It stays queued until `acknowledge` or `drop`.
   * `payload` is copied at once, and becomes the first bytes of the packet.
   */
  sendPacket(phase: number, link: number, payload?: Uint8Array): void;
  /**
   * Turns the receiver off until a phase begins, or for the rest of the slot. It takes effect from the earliest
   * phase in which the node could send. Timers still fire, and a frame wakes the radio for its own phase.
   */
  sleep(untilPhase?: number): void;
  /**
   * Moves to a channel, by the PHY's own number, from the earliest phase in which the node could send. A frame goes out
   * on the channel that holds in its phase. Each slot begins on the scenario's channel.
   */
  tune(channel: number): void;
  /** Sets this node's clock by that of a frame's sender, in `onFrame`. Only the `drift` fault makes clocks differ. */
  sync(frame: FrameHead): void;
  /** For the rest of this slot, listens without relying on its clock, and so decodes frames however far it has drifted. */
  scan(): void;
  /** Hands up the packet in a DATA frame for this node. Returns false for a repeat, which is filtered out. */
  deliver(data: FrameHead): boolean;
  /** Removes the packet that an ACK for this node names. Returns false if no such packet is waiting. */
  acknowledge(ack: FrameHead): boolean;
  /** Gives up the head of a link's queue, which must not be empty. It counts as dropped. */
  drop(link: number): void;

  /** The address at the far end of a link. */
  peer(link: number): number;
  queueLength(link: number): number;

  /** A uniform whole number from 0 to `bound` − 1. */
  below(bound: number): number;
  chance(probability: number): boolean;

  /** Adds to one of the MAC's `counters`. Firmware cannot read it back. */
  count(name: string, amount?: number): void;
  /** One line for the trace, the viewer and `run --log`. */
  log(text: string): void;
}
