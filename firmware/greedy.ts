// D-MS and D-GMS: a completed RTS and CTS wins this slot's data phase, and nothing is kept for the next.
import { defineMac, type Firmware } from '../hal/firmware.js';
import { type Frame, Kind } from '../hal/frame.js';
import type { Options } from '../hal/options.js';
import type { Radio } from '../hal/radio.js';
import { NO_LINK } from '../hal/radio.js';
import { SlotLayout } from '../hal/slot-layout.js';
import { firstFrameLength, frameOf, frameOptions, pickAny, pickLongest, windowOption } from './parts/backoff.js';
import { burstOption, receiveData, sendData } from './parts/data-exchange.js';
import { contend, handshakeMemory, reply, request, senseHandshake } from './parts/handshake.js';

const dMsOptions = { window: windowOption(48), ...burstOption };
const dGmsOptions = { window: windowOption(16), ...frameOptions, ...burstOption };

type GreedyRadio = Radio<typeof handshakeMemory>;

abstract class Greedy<Settings> implements Firmware {
  constructor(
    protected readonly radio: GreedyRadio,
    protected readonly options: Settings,
  ) {}

  abstract onSlot(): void;

  onTimer(phase: number): void {
    const { radio } = this;
    if (phase < radio.layout.data()) request(radio, phase, Kind.RTS, radio.memory.link);
    else sendData(radio, phase, radio.memory.link);
  }

  onFrame(phase: number, frame: Frame): void {
    const { radio } = this;
    if (frame.destination !== radio.address) this.onBusy(phase);
    else if (frame.kind === Kind.RTS) reply(radio, phase, frame, Kind.CTS, 0);
    else if (frame.kind === Kind.CTS) radio.setTimer(radio.layout.data());
    else if (frame.kind === Kind.ACK) radio.acknowledge(frame);
    else receiveData(radio, phase, frame);
  }

  onBusy(phase: number): void {
    senseHandshake(this.radio, this.radio.layout.roleOf(phase));
  }
}

class DMs extends Greedy<Options<typeof dMsOptions>> {
  onSlot(): void {
    const { radio } = this;
    const link = pickAny(radio, 1);
    if (link !== NO_LINK) contend(radio, link, radio.below(this.options.window));
  }
}

class DGms extends Greedy<Options<typeof dGmsOptions>> {
  onSlot(): void {
    const { radio, options } = this;
    const link = pickLongest(radio);
    if (link === NO_LINK) return;
    contend(radio, link, options.window * frameOf(options, radio.queueLength(link)) + radio.below(options.window));
  }
}

export const dMs = defineMac({
  name: 'd-ms',
  options: dMsOptions,
  memory: handshakeMemory,
  queueHorizon: () => 1,
  layout: ({ window, burst }) => new SlotLayout(window, burst),
  create: (radio, options) => new DMs(radio, options),
});

export const dGms = defineMac({
  name: 'd-gms',
  options: dGmsOptions,
  memory: handshakeMemory,
  queueHorizon: firstFrameLength,
  layout: ({ window, frames, burst }) => new SlotLayout(frames * window, burst),
  create: (radio, options) => new DGms(radio, options),
});
