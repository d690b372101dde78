// The figures that only some runs have. Each is a column of the CSV, and a plot.

import { mean, sum } from '../engine/statistics/estimates.js';
import type { RunResult } from '../engine/statistics/result.js';
import type { Scenario } from '../scenario/scenario.js';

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
  deliveryRatio: {
    title: 'Delivery, end to end',
    yLabel: 'share of the packets generated',
    scale: 'linear',
    read: ({ endToEnd }) => endToEnd?.deliveryRatio,
  },
  endToEndDelayMs: {
    title: 'Mean delay, end to end',
    yLabel: 'ms',
    scale: 'log',
    read: ({ endToEnd }) => endToEnd && (endToEnd.delayMs?.mean ?? null),
  },
  deliveredPerSecond: {
    title: 'Throughput, end to end',
    yLabel: 'packets a second',
    scale: 'linear',
    read: ({ endToEnd, slotsRun, slotMs }) => endToEnd && (1000 * endToEnd.delivered) / slotsRun / slotMs,
  },
  lostToFullQueues: {
    title: 'Lost to full queues',
    yLabel: 'share of the packets generated',
    scale: 'linear',
    read: ({ endToEnd }) => endToEnd && endToEnd.lostTo.fullQueue / Math.max(1, endToEnd.generated),
  },
  lostByFirmware: {
    title: 'Dropped by firmware',
    yLabel: 'share of the packets generated',
    scale: 'linear',
    read: ({ endToEnd }) => endToEnd && endToEnd.lostTo.firmware / Math.max(1, endToEnd.generated),
  },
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

/** The load of each flow. It is an axis, and has no plot of its own. */
export const PER_SECOND = 'loadPerSecond';

/** `result` may have an `energy` that the scenario did not ask for, which then gives the duty cycle alone. */
export function extrasOf(result: RunResult, { mac, traffic, flows, energy, slotUs }: Scenario): Extras | undefined {
  const load =
    traffic.perSecond ?? (traffic.load === null ? undefined : Number(((1e6 * traffic.load) / slotUs).toPrecision(6)));
  const whole = mac.firmware?.invariants ? { brokenInvariants: [], ...result } : result;
  const entries = [
    [PER_SECOND, flows.length > 0 ? load : undefined],
    ...Object.entries(EXTRAS).map(([name, { read }]) => [name, read(whole)]),
    ...Object.entries(result.counters ?? {}).map(([name, total]) => [COUNTER + name, total]),
  ].filter(([name, value]) => value !== undefined && (name !== 'chargeMah' || energy));
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

export function plotOfExtra(name: string): PlotWords {
  if (Object.hasOwn(EXTRAS, name)) return EXTRAS[name];
  return { title: `Counter: ${name.slice(COUNTER.length)}`, yLabel: 'total in a run', scale: 'linear' };
}
