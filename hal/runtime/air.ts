import { type AirFrame, HAS_PAYLOAD, type PackedFrame, unpackFrame } from './packed-frame.js';
import { Tuner } from './tuner.js';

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
  /** Comes with `blocks`, and says whether that is worth asking of a sender. */
  mayBlock?(sender: number): boolean;
}

/** Keeps out what is sent on another channel than the listener's. */
class OwnChannel implements Signals {
  constructor(
    private readonly air: Air,
    private readonly channels: Int16Array,
  ) {}

  reach(listener: number, sender: number): void {
    if (!this.blocks(listener, sender)) this.air.reach(listener, sender);
  }

  disturb(listener: number, source: number): void {
    if (source < 0 || !this.blocks(listener, source)) this.air.disturb(listener);
  }

  mayBlock(): boolean {
    return true;
  }

  blocks(listener: number, sender: number): boolean {
    return this.channels[listener] !== this.channels[sender];
  }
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
  readonly tuner: Tuner;
  private readonly ownChannel: OwnChannel;
  /** Those of this slot, by phase and sender. */
  private readonly payloads = new Map<number, Uint8Array>();

  constructor(nodeCount: number, homeChannel: number = 0) {
    this.tuner = new Tuner(nodeCount, homeChannel);
    this.ownChannel = new OwnChannel(this, this.tuner.channels);
    this.senders = new Int32Array(nodeCount);
    this.listeners = new Int32Array(nodeCount);
    this.sent = new Int32Array(nodeCount);
    this.observed = new Int32Array(nodeCount).fill(IDLE);
  }

  /** Where a medium is to report. */
  get signals(): Signals {
    return this.tuner.isTuned ? this.ownChannel : this;
  }

  beginSlot(slot: number): void {
    this.slot = slot;
    this.tuner.beginSlot();
    if (this.payloads.size > 0) this.payloads.clear();
  }

  /** Keeps a copy for the sender's frame in that phase, and gives the frame marked so. */
  withPayload(phase: number, sender: number, frame: PackedFrame, payload: Uint8Array): PackedFrame {
    if (payload.length === 0) return frame;
    this.payloads.set(phase * this.sent.length + sender, new Uint8Array(payload));
    return frame | HAS_PAYLOAD;
  }

  payloadOf(sender: number): Uint8Array | undefined {
    return this.sent[sender] < HAS_PAYLOAD ? undefined : this.payloads.get(this.phase * this.sent.length + sender);
  }

  frameOf(sender: number): AirFrame {
    const [frame, payload] = [unpackFrame(sender, this.sent[sender]), this.payloadOf(sender)];
    if (payload) Object.assign(frame, { payload });
    return this.tuner.isTuned ? Object.assign(frame, { channel: this.tuner.channels[sender] }) : frame;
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
    for (let i = 0; i < count; i++) {
      const node = this.listeners[i];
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
