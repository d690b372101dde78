// Node-based Q-CSMA. The step numbers are those of the appendix of Ni, Tan and Srikant (arXiv 0901.2333).

import { defineMac, type Firmware } from '../hal/firmware.js';
import { type Frame, Kind } from '../hal/frame.js';
import type { Options } from '../hal/options.js';
import type { Radio } from '../hal/radio.js';
import { NO_LINK } from '../hal/radio.js';
import { Role, SlotLayout } from '../hal/slot-layout.js';
import { activationMemory, beginSensing, expectAck, releaseOption } from './parts/activation.js';
import { windowOption } from './parts/backoff.js';
import { onChainFrame } from './parts/chain-frames.js';
import { burstOption, sendData } from './parts/data-exchange.js';
import { contend, handshakeMemory, request, senseHandshake } from './parts/handshake.js';
import { weightOptions } from './parts/weight.js';

const qCsmaOptions = { window: windowOption(48), ...weightOptions, ...releaseOption, ...burstOption };
const qCsmaMemory = { ...handshakeMemory, ...activationMemory };

class QCsma implements Firmware {
  constructor(
    private readonly radio: Radio<typeof qCsmaMemory>,
    private readonly options: Options<typeof qCsmaOptions>,
  ) {}

  onSlot(): void {
    const { radio, options } = this;
    beginSensing(radio, options.release);
    if (radio.linkCount === 0) return;
    // Step 1. Every link that is not decided on keeps its state.
    contend(radio, radio.below(radio.linkCount), radio.below(options.window));
    if (radio.memory.active !== NO_LINK) radio.setTimer(radio.layout.data());
  }

  onTimer(phase: number): void {
    const { radio } = this;
    const { memory, layout } = radio;
    if (phase < layout.data()) {
      // Step 4.
      request(radio, phase, Kind.RTD, memory.link);
    } else if (memory.active !== NO_LINK) {
      // Step 5, as the sender.
      memory.ACT = true;
      if (phase === layout.data()) expectAck(radio, this.options.release);
      sendData(radio, phase, memory.active);
    }
  }

  onFrame(phase: number, frame: Frame): void {
    if (frame.destination === this.radio.address) this.onOwnFrame(phase, frame);
    else this.onBusy(phase);
  }

  /** The phase alone says what an overheard frame or a collision was. */
  onBusy(phase: number): void {
    const { radio } = this;
    const role = radio.layout.roleOf(phase);
    // Steps 2 and 3, then step 5 as an inactive node.
    if (role < Role.DATA) senseHandshake(radio, role);
    else if (role === Role.DATA) radio.memory.NS = true;
    else radio.memory.NR = true;
  }

  private onOwnFrame(phase: number, frame: Frame): void {
    const { radio } = this;
    // Steps 4.1 and 4.2, and the answer to DATA.
    onChainFrame(radio, this.options, phase, frame);
    if (frame.kind === Kind.CTD) {
      if (radio.memory.active !== NO_LINK) radio.setTimer(radio.layout.data());
    } else if (frame.kind === Kind.DATA || frame.kind === Kind.HOLD) {
      // Step 5, as the receiver, which learns the decision only now.
      radio.memory.ACT = true;
    }
  }
}

export const qCsma = defineMac({
  name: 'q-csma',
  options: qCsmaOptions,
  memory: qCsmaMemory,
  queueHorizon: () => 1,
  layout: ({ window, burst }) => new SlotLayout(window, burst),
  create: (radio, options) => new QCsma(radio, options),
});
