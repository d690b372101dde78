// Hybrid Q-CSMA and its interleaved form. A Q-CSMA stage decides the links with long queues, they reserve
// the channel in a transition mini-slot, and a D-GMS stage fills in what is left.

import { defineMac, type Firmware } from '../hal/firmware.js';
import { type Frame, Kind } from '../hal/frame.js';
import { bit, type Memory } from '../hal/memory.js';
import type { Radio } from '../hal/radio.js';
import { NO_LINK } from '../hal/radio.js';
import { activationMemory, beginSensing, deactivate, expectAck } from './parts/activation.js';
import { firstFrameLength, frameOf, pickAny, pickLongest } from './parts/backoff.js';
import { onChainFrame } from './parts/chain-frames.js';
import { sendData } from './parts/data-exchange.js';
import { contend, handshakeMemory, reopen, reply, request, senseHandshake } from './parts/handshake.js';
import {
  hybridOptions,
  hybridStages,
  interleavedOptions,
  interleavedStages,
  type Stages,
  stagedLayout,
} from './parts/stages.js';

// `active` is the Q-CSMA state alone. A D-GMS grant is kept apart, since no neighbour's NA records it.
const hybridMemory = { ...handshakeMemory, ...activationMemory, granted: bit('slot') };

class Hybrid implements Firmware {
  /** The request phase of the transition mini-slot. */
  private readonly transition: number;

  constructor(
    private readonly radio: Radio<typeof hybridMemory>,
    private readonly options: Stages,
  ) {
    this.transition = radio.layout.request(options.window);
  }

  onSlot(): void {
    const { radio, options } = this;
    const { memory } = radio;
    beginSensing(radio, options.release);
    if (memory.active !== NO_LINK && radio.queueLength(memory.active) <= options.threshold) deactivate(radio);
    const link = pickAny(radio, options.threshold + 1);
    if (link !== NO_LINK) contend(radio, link, radio.below(options.window));
    radio.setTimer(this.transition);
  }

  onTimer(phase: number): void {
    const { radio, transition } = this;
    const { memory, layout } = radio;
    if (phase === transition) this.onTransition();
    else if (phase < layout.data()) request(radio, phase, phase < transition ? Kind.RTD : Kind.RTS, memory.link);
    else sendData(radio, phase, memory.granted ? memory.link : memory.active);
  }

  onFrame(phase: number, frame: Frame): void {
    if (frame.destination === this.radio.address) this.onOwnFrame(phase, frame);
    else this.onBusy(phase);
  }

  /** NS and NR are sensed in the transition mini-slot, where only Q-CSMA's links send. */
  onBusy(phase: number): void {
    const { radio } = this;
    senseHandshake(radio, radio.layout.roleOf(phase));
    if (phase === this.transition) radio.memory.NS = true;
    else if (phase === this.transition + 1) radio.memory.NR = true;
  }

  /** RESV is a handshake like any other, so it leaves AS = not ACT and not NR, and AR = not ACT and not NS. */
  private onTransition(): void {
    const { radio, options } = this;
    const { memory } = radio;
    reopen(radio);
    if (memory.active !== NO_LINK) {
      memory.ACT = true;
      request(radio, this.transition, Kind.RESV, memory.active);
      expectAck(radio, options.release);
      radio.setTimer(radio.layout.data());
      return;
    }
    const link = pickLongest(radio, options.greedyLimit);
    if (link === NO_LINK) return;
    const frameStart = options.window + 1 + options.frameWindow * frameOf(options, radio.queueLength(link));
    contend(radio, link, frameStart + radio.below(options.frameWindow));
  }

  private onOwnFrame(phase: number, frame: Frame): void {
    const { radio, options } = this;
    const { memory } = radio;
    switch (frame.kind) {
      case Kind.RESV:
        memory.ACT = true;
        if (phase === this.transition) reply(radio, phase, frame, Kind.RESV, 0);
        break;
      case Kind.RTS:
        reply(radio, phase, frame, Kind.CTS, 0);
        break;
      case Kind.CTS:
        memory.granted = true;
        if (options.asPrinted) memory.active = memory.link;
        radio.setTimer(radio.layout.data());
        break;
      default:
        onChainFrame(radio, options, phase, frame);
    }
  }
}

/** The paper's NA belongs to a link, and its two ends each hold a share of it. */
function NA(sender: Memory<typeof hybridMemory>, receiver: Memory<typeof hybridMemory>, link: number): boolean {
  const isReserved = sender.ACT && sender.active === link;
  return (!isReserved && (sender.ACT || receiver.ACT)) || sender.NR || receiver.NS;
}

export const hybrid = defineMac({
  name: 'hybrid',
  options: hybridOptions,
  memory: hybridMemory,
  linkBits: { NA },
  queueHorizon: ({ threshold }) => threshold + 1,
  layout: stagedLayout,
  create: (radio, options) => new Hybrid(radio, hybridStages(options)),
});

/** Chains that take turns are the delayed CSMA of Kwak, Lee and Eun (arXiv 1302.3250). */
export const interleaved = defineMac({
  name: 'interleaved',
  options: interleavedOptions,
  memory: hybridMemory,
  linkBits: { NA },
  depth: ({ depth }) => depth,
  queueHorizon: firstFrameLength,
  layout: stagedLayout,
  create: (radio, options) => new Hybrid(radio, interleavedStages(options)),
});
