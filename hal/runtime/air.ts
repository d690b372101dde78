import type { PackedFrame } from './packed-frame.js';

/** What a radio observed, where it was not a clean frame: those are given as the sender's address. */
export const IDLE = -1;
export const BUSY = -2;
export const SENDING = -3;

/** The source of energy that no node of the network sent, or that a board cannot put a name to. */
export const UNKNOWN_SOURCE = -1;

/** Where a medium reports what arrives at each radio. */
export interface Signals {
  /** A frame arrives that could be decoded if it came alone. */
  reach(listener: number, sender: number): void;
  /** Energy arrives that cannot be decoded. */
  disturb(listener: number, source: number): void;
  /** Whether nothing of a sender would get through. A medium that adds up powers must ask before it does. */
  blocks?(listener: number, sender: number): boolean;
}

/**
 * One phase: who sends what, and what everyone else observes. A medium says what reaches whom;
 * here a sender hears nothing, and two signals collide.
 */
export class Air implements Signals {
  slot = 0;
  phase = 0;
  senderCount = 0;
  listenerCount = 0;
  readonly senders: Int32Array;
  /** The nodes that observe anything but silence. */
  readonly listeners: Int32Array;
  /** By node; it means something for the senders only. */
  readonly sent: Int32Array;
  /** By node: `IDLE`, `BUSY`, `SENDING`, or the sender of the one clean frame. */
  readonly observed: Int32Array;

  constructor(nodeCount: number) {
    this.senders = new Int32Array(nodeCount);
    this.listeners = new Int32Array(nodeCount);
    this.sent = new Int32Array(nodeCount);
    this.observed = new Int32Array(nodeCount).fill(IDLE);
  }

  transmit(sender: number, frame: PackedFrame): void {
    this.senders[this.senderCount++] = sender;
    this.sent[sender] = frame;
    this.observed[sender] = SENDING;
  }

  /** Two signals collide. */
  reach(listener: number, signal: number): void {
    const before = this.observed[listener];
    if (before === IDLE) {
      this.observed[listener] = signal;
      this.listeners[this.listenerCount++] = listener;
    } else if (before !== SENDING) {
      this.observed[listener] = BUSY;
    }
  }

  disturb(listener: number): void {
    this.reach(listener, BUSY);
  }

  /** Takes back what these listeners observed. */
  deafen(isDeaf: (node: number) => boolean): void {
    const count = this.listenerCount;
    this.listenerCount = 0;
    for (const node of this.listeners.subarray(0, count)) {
      if (isDeaf(node)) this.observed[node] = IDLE;
      else this.listeners[this.listenerCount++] = node;
    }
  }

  clear(): void {
    const { observed, senders, listeners } = this;
    for (let i = 0; i < this.senderCount; i++) observed[senders[i]] = IDLE;
    for (let i = 0; i < this.listenerCount; i++) observed[listeners[i]] = IDLE;
    this.senderCount = 0;
    this.listenerCount = 0;
  }
}

/** Whatever carries frames between radios. */
export interface Medium {
  /** Reports every signal that the frames in `air` cause. It returns a promise only if it has to wait. */
  carry(air: Air, signals: Signals): Promise<void> | undefined;
}
