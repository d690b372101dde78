import { stringify } from 'csv-stringify/sync';
import { type Interval, interval95, mean, sum } from '../engine/statistics/estimates.js';
import { unreceivedWarning } from '../run/run-summary.js';
import type { SweepFolder } from './folder.js';
import { METRIC_NAMES } from './job.js';
import type { OutcomeTable } from './outcome-table.js';
import type { Point } from './plan.js';

/** A point with all its runs. */
export interface PointResult {
  readonly labels: Point['labels'];
  readonly outcomes: OutcomeTable;
}

export interface Estimate {
  readonly mean: number;
  readonly interval: Interval | null;
}

/** The folder must be finished. */
export function resultsOf({ points, outcomes }: SweepFolder): PointResult[] {
  return points.map(({ labels }, point) => ({ labels, outcomes: outcomes[point] }));
}

export function estimateOf(values: readonly number[]): Estimate {
  return { mean: mean(values), interval: interval95(values) };
}

/** Those that any run has. */
export function extraNames(results: readonly PointResult[]): string[] {
  return [...new Set(results.flatMap(({ outcomes }) => outcomes.extras))];
}

export function hasFlows(results: readonly PointResult[]): boolean {
  return results.every(({ outcomes }) => outcomes.figure('deliveredPerSecond', 0) !== null);
}

/** The mean is NaN if no run has a value, or if only some runs measured it: it would pass for the mean of all. */
export function estimate({ outcomes }: PointResult, name: string): Estimate {
  return estimateOf(outcomes.isPartial(name) ? [] : outcomes.figures(name));
}

/** In most of the runs. */
export function isGrowing(point: PointResult): boolean {
  return estimate(point, 'growing').mean > 0.5;
}

const ROWS_AT_ONCE = 1000;

/** A row a run, with runs counted from 1. */
export function* toCsv(results: readonly PointResult[]): Generator<string> {
  const names = [...METRIC_NAMES, ...extraNames(results)];
  yield stringify([[...Object.keys(results[0].labels), 'run', ...names]], { escape_formulas: true });
  for (const { labels, outcomes } of results) {
    for (let first = 0; first < outcomes.runs; first += ROWS_AT_ONCE) {
      const runs = Array.from({ length: Math.min(ROWS_AT_ONCE, outcomes.runs - first) }, (_, index) => first + index);
      const rows = runs.map((run) => [
        ...Object.values(labels),
        run + 1,
        ...names.map((name) => outcomes.figure(name, run)),
      ]);
      yield stringify(rows, { escape_formulas: true });
    }
  }
}

/** The labels that are not the same at every point. */
export function varyingLabels(results: readonly PointResult[]): string[] {
  return Object.keys(results[0].labels).filter((key) =>
    results.some(({ labels }) => labels[key] !== results[0].labels[key]),
  );
}

/** For each MAC whose runs give figures that mislead. */
export function resultWarnings(results: readonly PointResult[]): string[] {
  return [...new Set(results.map(({ labels }) => labels.mac))].flatMap((mac) => {
    const outcomes = results.filter(({ labels }) => labels.mac === mac).flatMap((point) => point.outcomes);
    const total = (key: 'unreceived' | 'acknowledged'): number => sum(outcomes.map((table) => sum(table.figures(key))));
    const broken = sum(outcomes.map((table) => table.figures('brokenInvariants').filter(Boolean).length));
    return [
      total('unreceived') > 0 ? `${mac}: ${unreceivedWarning(total('unreceived'), total('acknowledged'))}` : [],
      broken > 0
        ? `${mac}: an invariant was broken in ${broken} of ${sum(outcomes.map(({ runs }) => runs))} runs. minislot run shows how.`
        : [],
    ].flat();
  });
}
