// mean-queues.csv comes from an independent model in C. Each row is 40 runs of 100,000 slots.
import { readFileSync } from 'node:fs';
import type { ScenarioInput } from '../../host/index.js';

const REFERENCE_RUNS = 40;

export const ROWS = readFileSync(new URL('mean-queues.csv', import.meta.url), 'utf8')
  .trim()
  .split(/\r?\n/)
  .slice(1)
  .map((line) => line.split(','))
  .map(([network, level, mac, load, mean, sd]) => ({ network, level, mac, load: +load, mean: +mean, sd: +sd }));

export type Row = (typeof ROWS)[number];

export function inputOf({ network, level, mac, load }: Row, runs: number): ScenarioInput {
  return { network, level, mac, traffic: { load }, runs } as ScenarioInput;
}

/** 3%, or four standard errors of the difference between the two means, whichever is wider. */
export function toleranceOf({ mean, sd }: Row, runs: number): number {
  return Math.max(0.03 * mean, 4 * sd * Math.sqrt(1 / runs + 1 / REFERENCE_RUNS));
}
