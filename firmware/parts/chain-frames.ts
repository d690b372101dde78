import { type Frame, Kind } from '../../hal/frame.js';
import type { Radio } from '../../hal/radio.js';
import { type activationMemory, confirmAck, decide, receiverReport } from './activation.js';
import { receiveData } from './data-exchange.js';
import { type handshakeMemory, reply } from './handshake.js';
import type { WeightOptions } from './weight.js';

type ChainRadio = Radio<typeof handshakeMemory & typeof activationMemory>;

/** What any MAC with a Q-CSMA chain does with RTD, CTD, DATA, HOLD or ACK that is addressed to it. */
export function onChainFrame(radio: ChainRadio, options: WeightOptions, phase: number, frame: Frame): void {
  switch (frame.kind) {
    case Kind.RTD:
      // Step 4.1.
      reply(radio, phase, frame, Kind.CTD, receiverReport(radio));
      break;
    case Kind.CTD:
      // Step 4.2.
      decide(radio, options, radio.memory.link, frame);
      break;
    case Kind.ACK:
      confirmAck(radio);
      radio.acknowledge(frame);
      break;
    case Kind.DATA:
    case Kind.HOLD:
      receiveData(radio, phase, frame);
  }
}
