// The figures that only some runs have. Each is a column of the CSV, and a plot.
import { mean, sum } from '../engine/statistics/estimates.js';
import type { RunResult } from '../engine/statistics/result.js';

export type Extras = Readonly<Record<string, number | null>>;

export interface PlotWords {
  readonly title: string;
  readonly yLabel: string;
  readonly scale: 'log' | 'linear';
}

interface Extra extends PlotWords {
  /** Nothing if the run has no such figure. */
  read(result: RunResult): number | null | undefined;
}

const COUNTER = 'counters.';

const EXTRAS: Readonly<Record<string, Extra>> = {
  dutyCycle: {
    title: 'Duty cycle',
    yLabel: 'share of time awake, mean of nodes',
    scale: 'linear',
    read: ({ energy }) => energy && mean(energy.map((node) => node.dutyCycle)),
  },
  chargeMah: {
    title: 'Charge',
    yLabel: 'mAh in a run, mean of nodes',
    scale: 'linear',
    read: ({ energy }) => energy && mean(energy.map((node) => node.chargeMah)),
  },
  brokenInvariants: {
    title: 'Broken invariants',
    yLabel: 'times that one did not hold',
    scale: 'linear',
    read: ({ brokenInvariants }) => brokenInvariants && sum(brokenInvariants.map(({ slots }) => slots)),
  },
};

export function extrasOf(result: RunResult, hasInvariants: boolean): Extras | undefined {
  const whole = hasInvariants ? { brokenInvariants: [], ...result } : result;
  const entries = [
    ...Object.entries(EXTRAS).map(([name, { read }]) => [name, read(whole)]),
    ...Object.entries(result.counters ?? {}).map(([name, total]) => [COUNTER + name, total]),
  ].filter(([, value]) => value !== undefined);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

export function plotOfExtra(name: string): PlotWords {
  if (Object.hasOwn(EXTRAS, name)) return EXTRAS[name];
  return { title: `Counter: ${name.slice(COUNTER.length)}`, yLabel: 'total in a run', scale: 'linear' };
}
