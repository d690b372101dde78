import { stringify } from 'csv-stringify/sync';
import { type Interval, interval95, mean, sum } from '../engine/statistics/estimates.js';
import { unreceivedWarning } from '../run/run-summary.js';
import type { SweepFolder } from './folder.js';
import { METRIC_NAMES, type Metric, type Outcome } from './job.js';
import type { Point } from './plan.js';

/** A point with all its runs. */
export interface PointResult {
  readonly labels: Point['labels'];
  readonly outcomes: readonly Outcome[];
}

export interface Estimate {
  readonly mean: number;
  readonly interval: Interval | null;
}

/** The folder must be finished. */
export function resultsOf({ points, outcomes }: SweepFolder): PointResult[] {
  return points.map(({ labels }, point) => ({ labels, outcomes: outcomes[point] as Outcome[] }));
}

export function estimateOf(values: readonly number[]): Estimate {
  return { mean: mean(values), interval: interval95(values) };
}

/** The mean is NaN if no run has a value. */
export function estimate({ outcomes }: PointResult, metric: Metric): Estimate {
  return estimateOf(outcomes.flatMap((outcome) => outcome[metric] ?? []));
}

/** In most of the runs. */
export function isGrowing(point: PointResult): boolean {
  return estimate(point, 'growing').mean > 0.5;
}

/** A row a run, with runs counted from 1. */
export function toCsv(results: readonly PointResult[]): string {
  const rows = results.flatMap(({ labels, outcomes }) =>
    outcomes.map((outcome, run) => [...Object.values(labels), run + 1, ...METRIC_NAMES.map((name) => outcome[name])]),
  );
  return stringify([[...Object.keys(results[0].labels), 'run', ...METRIC_NAMES], ...rows], { escape_formulas: true });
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
    const total = (key: 'unreceived' | 'acknowledged'): number => sum(outcomes.map((outcome) => outcome[key] ?? 0));
    return total('unreceived') > 0 ? `${mac}: ${unreceivedWarning(total('unreceived'), total('acknowledged'))}` : [];
  });
}
