import { figure, margin } from '../../io/text/format.js';
import type { Metric } from '../job.js';
import { estimate, isGrowing, type PointResult, varyingLabels } from '../results.js';

const COLUMNS: readonly (readonly [Metric, string])[] = [
  ['meanQueue', 'Mean queue'],
  ['throughput', 'Throughput'],
  ['goodputKbps', 'Goodput, kb/s'],
  ['meanDelay', 'Delay, slots'],
  ['meanDelayMs', 'Delay, ms'],
];

/** A header, and a row for each point with its means over runs. */
export function sweepTable(results: readonly PointResult[]): string[][] {
  const keys = [...new Set(['mac', ...varyingLabels(results)])];
  const rows = results.map((point) => [
    ...keys.map((key) => String(point.labels[key] ?? '')),
    ...COLUMNS.map(([metric]) => {
      const { mean, interval } = estimate(point, metric);
      return Number.isNaN(mean) ? '' : `${figure(mean)}${metric === 'meanQueue' ? margin(interval) : ''}`;
    }),
    conflictShare(point),
    isGrowing(point) ? 'still growing' : '',
  ]);
  return [[...keys, ...COLUMNS.map(([, title]) => title), 'Slots with conflicts', ''], ...rows];
}

function conflictShare(point: PointResult): string {
  const share = estimate(point, 'conflictSlots').mean / Number(point.labels.slots);
  return share === 0 ? 'none' : `${figure(100 * share)}%`;
}
