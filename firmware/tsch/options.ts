import type { OptionSpecs, Options } from '../../hal/index.js';

export const tschOptions = {
  /** `minimal` has one cell for all. Under `orchestra` each node listens in a cell of its own. */
  schedule: { type: 'choice', default: 'minimal', choices: ['minimal', 'orchestra'] },
  /** The slots after which the schedule repeats. */
  slotframe: { type: 'integer', default: 7, min: 1, max: 1024 },
  retries: { type: 'integer', default: 7, min: 0, max: 254 },
  /** The least and greatest backoff exponent. */
  minBe: { type: 'integer', default: 1, min: 0, max: 8 },
  maxBe: { type: 'integer', default: 5, min: 0, max: 8 },
  /** The slots between two beacons of a node. With 0 there are none, and every node starts joined. */
  beacons: { type: 'integer', default: 0, min: 0, max: 10_000 },
  hopping: { type: 'list', default: [15, 25, 26, 20], min: 0, max: 26 },
} as const satisfies OptionSpecs;

export type TschOptions = Options<typeof tschOptions>;
