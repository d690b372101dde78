// The settings of the two-stage MACs, which their firmware and their link-level models share.
import type { OptionSpecs, Options } from '../../hal/options.js';
import { SlotLayout } from '../../hal/slot-layout.js';
import { releaseOption } from './activation.js';
import { frameOptions, windowOption } from './backoff.js';
import { burstOption } from './data-exchange.js';
import { weightOptions } from './weight.js';

const stageOptions = {
  /** The paper's W0 and W1: the mini-slots of the Q-CSMA stage, and of each D-GMS frame. */
  window: windowOption(5),
  frameWindow: windowOption(14),
  ...frameOptions,
  ...weightOptions,
  ...releaseOption,
  ...burstOption,
};

export const hybridOptions = {
  ...stageOptions,
  /** Longer queues use Q-CSMA, and the others D-GMS. */
  threshold: { type: 'integer', default: 100, min: 0, max: 1_000_000_000 },
  /** Lets a D-GMS grant count as the Q-CSMA state, as the paper's listing does. It can collide. */
  asPrinted: { type: 'flag', default: false },
} as const satisfies OptionSpecs;

export const interleavedOptions = {
  ...stageOptions,
  /** How many Q-CSMA chains take turns. */
  depth: { type: 'integer', default: 32, min: 1, max: 256 },
} as const satisfies OptionSpecs;

export interface Stages extends Options<typeof hybridOptions> {
  /** The longest queue that may join the D-GMS stage. */
  readonly greedyLimit: number;
}

/** No queue is longer. An integer, so that the field has one representation in both MACs. */
const ANY_LENGTH = 2 ** 31 - 1;

// A leading spread would give each node's copy a hidden class of its own in V8, and slow every read of an option.
export function hybridStages(options: Options<typeof hybridOptions>): Stages {
  return { greedyLimit: options.threshold, ...options };
}

export function interleavedStages({ depth: _, ...options }: Options<typeof interleavedOptions>): Stages {
  return { threshold: 0, asPrinted: false, greedyLimit: ANY_LENGTH, ...options };
}

/** The Q-CSMA stage, one transition mini-slot, then the D-GMS frames. */
export function stagedLayout({ window, frames, frameWindow, burst }: Options<typeof stageOptions>): SlotLayout {
  return new SlotLayout(window + 1 + frames * frameWindow, burst);
}
