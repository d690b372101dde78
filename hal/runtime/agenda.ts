import type { Air } from './air.js';
import type { PackedFrame } from './packed-frame.js';

export const END = -1;

// An entry is three integers: the next entry of its phase, its node, and its frame if it has one.
const ENTRY_LENGTH = 3;
const NODE = 1;
const FRAME = 2;

/** The timers and frames that are waiting for each phase of the current slot. */
export class Agenda {
  private entries: Int32Array = new Int32Array(64 * ENTRY_LENGTH);
  private used = 0;
  private readonly firstTimer: Int32Array;
  private readonly firstFrame: Int32Array;
  /** A bit for each phase with anything waiting, so that silent phases cost nothing. */
  private readonly waiting: Int32Array;
  private readonly latestFramePhase: Int32Array;

  constructor(phaseCount: number, nodeCount: number) {
    this.firstTimer = new Int32Array(phaseCount).fill(END);
    this.firstFrame = new Int32Array(phaseCount).fill(END);
    this.waiting = new Int32Array(Math.ceil(phaseCount / 32));
    this.latestFramePhase = new Int32Array(nodeCount).fill(END);
  }

  /** The slot before must have been walked to its end. */
  beginSlot(): void {
    const { latestFramePhase } = this;
    // For a small network, a call of `fill` costs more than the loop.
    if (this.used > 0) for (let node = 0; node < latestFramePhase.length; node++) latestFramePhase[node] = END;
    this.used = 0;
  }

  addTimer(phase: number, node: number): void {
    this.firstTimer[phase] = this.add(phase, this.firstTimer[phase], node, 0);
  }

  /** Returns false if the node already sends in this phase. */
  addFrame(phase: number, node: number, frame: PackedFrame): boolean {
    if (phase > this.latestFramePhase[node]) this.latestFramePhase[node] = phase;
    else if (this.sendsIn(phase, node)) return false;
    this.firstFrame[phase] = this.add(phase, this.firstFrame[phase], node, frame);
    return true;
  }

  /** Has every phase of this slot come up, even with nothing waiting in it. */
  includeAll(): void {
    for (let phase = 0; phase < this.firstTimer.length; phase++) this.waiting[phase >> 5] |= 1 << phase;
  }

  /** Drops what a slot that was abandoned half way has left. */
  clear(): void {
    this.firstTimer.fill(END);
    this.firstFrame.fill(END);
    this.waiting.fill(0);
  }

  /** The first phase with anything waiting, or `END`. None waits before `from`. */
  nextPhase(from: number): number {
    const { waiting } = this;
    for (let index = from >> 5; index < waiting.length; index++) {
      const bits = waiting[index];
      if (bits !== 0) return (index << 5) + 31 - Math.clz32(bits & -bits);
    }
    return END;
  }

  /** Removes one timer of the phase and returns its node, or `END`. */
  takeTimer(phase: number): number {
    const entry = this.firstTimer[phase];
    if (entry === END) return END;
    this.firstTimer[phase] = this.entries[entry];
    return this.entries[entry + NODE];
  }

  /** Puts the phase's frames on the air, which finishes it. */
  transmit(phase: number, air: Air): void {
    const { entries } = this;
    for (let entry = this.firstFrame[phase]; entry !== END; entry = entries[entry]) {
      air.transmit(entries[entry + NODE], entries[entry + FRAME]);
    }
    this.firstFrame[phase] = END;
    this.waiting[phase >> 5] &= ~(1 << phase);
  }

  private sendsIn(phase: number, node: number): boolean {
    for (let entry = this.firstFrame[phase]; entry !== END; entry = this.entries[entry]) {
      if (this.entries[entry + NODE] === node) return true;
    }
    return false;
  }

  private add(phase: number, next: number, node: number, frame: PackedFrame): number {
    const entry = this.used;
    if (entry === this.entries.length) this.grow();
    const { entries } = this;
    entries[entry] = next;
    entries[entry + NODE] = node;
    entries[entry + FRAME] = frame;
    this.used = entry + ENTRY_LENGTH;
    this.waiting[phase >> 5] |= 1 << phase;
    return entry;
  }

  private grow(): void {
    const larger = new Int32Array(2 * this.entries.length);
    larger.set(this.entries);
    this.entries = larger;
  }
}
