import type { OptionSpecs, Options } from '../../hal/options.js';

export const weightOptions = {
  /** A link's weight w: log(αq), αq or log log(q + e). */
  weight: { type: 'choice', default: 'log', choices: ['log', 'linear', 'loglog'] },
  alpha: { type: 'number', default: 0.1, min: 1e-9, max: 1e9 },
  /** Fixes p, in place of the weight. */
  activation: { type: 'perLink', default: undefined, min: 0, max: 1 },
} as const satisfies OptionSpecs;

export type WeightOptions = Options<typeof weightOptions>;

/** p = e^w / (1 + e^w), rearranged for each weight so that it is finite for every queue length. */
export function activationProbability(options: WeightOptions, link: number, queueLength: number): number {
  const { activation, weight, alpha } = options;
  if (activation !== undefined) return typeof activation === 'number' ? activation : activation[link];
  if (weight === 'linear') return 1 / (1 + Math.exp(-alpha * queueLength));
  const odds = weight === 'log' ? alpha * queueLength : Math.log(queueLength + Math.E);
  return odds / (1 + odds);
}
