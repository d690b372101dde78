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

/** `name` is a metric's, or that of one of the extras. */
function figureOf(outcome: Outcome, name: string): number | null | undefined {
  return outcome.extras?.[name] ?? outcome[name as Metric];
}

/** Those that any run has. */
export function extraNames(results: readonly PointResult[]): string[] {
  const names = new Set<string>();
  for (const { outcomes } of results)
    for (const { extras = {} } of outcomes) for (const name in extras) names.add(name);
  return [...names];
}

export function hasFlows(results: readonly PointResult[]): boolean {
  return results.every(({ outcomes: [{ extras }] }) => extras?.deliveredPerSecond !== undefined);
}

/** The mean is NaN if no run has a value. */
export function estimate({ outcomes }: PointResult, name: string): Estimate {
  return estimateOf(outcomes.flatMap((outcome) => figureOf(outcome, name) ?? []));
}

/** In most of the runs. */
export function isGrowing(point: PointResult): boolean {
  return estimate(point, 'growing').mean > 0.5;
}

/** A row a run, with runs counted from 1. */
export function toCsv(results: readonly PointResult[]): string {
  const names = [...METRIC_NAMES, ...extraNames(results)];
  const rows = results.flatMap(({ labels, outcomes }) =>
    outcomes.map((outcome, run) => [
      ...Object.values(labels),
      run + 1,
      ...names.map((name) => figureOf(outcome, name)),
    ]),
  );
  return stringify([[...Object.keys(results[0].labels), 'run', ...names], ...rows], { escape_formulas: true });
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
    const broken = outcomes.filter(({ extras }) => extras?.brokenInvariants).length;
    return [
      total('unreceived') > 0 ? `${mac}: ${unreceivedWarning(total('unreceived'), total('acknowledged'))}` : [],
      broken > 0
        ? `${mac}: an invariant was broken in ${broken} of ${outcomes.length} runs. minislot run shows how.`
        : [],
    ].flat();
  });
}
