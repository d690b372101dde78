import { figure, margin, percent } from '../../io/text/format.js';
import { PER_SECOND } from '../extras.js';
import { estimate, hasFlows, isGrowing, type PointResult, varyingLabels } from '../results.js';

const COLUMNS: readonly (readonly [metric: string, title: string])[] = [
  ['meanQueue', 'Mean queue'],
  ['throughput', 'Throughput'],
  ['goodputKbps', 'Goodput, kb/s'],
  ['meanDelay', 'Delay, slots'],
  ['meanDelayMs', 'Delay, ms'],
];

const FLOW_COLUMNS: typeof COLUMNS = [
  [PER_SECOND, 'Packets/s a flow'],
  ['deliveryRatio', 'Delivered'],
  ['endToEndDelayMs', 'Delay, ms'],
  ['dutyCycle', 'Duty cycle'],
  ['meanQueue', 'Mean queue'],
];
const SHARES = ['deliveryRatio', 'dutyCycle'];

/** A header, and a row for each point with its means over runs. */
export function sweepTable(results: readonly PointResult[]): string[][] {
  const keys = [...new Set(['mac', ...varyingLabels(results)])];
  const columns = hasFlows(results) ? FLOW_COLUMNS.slice(Number(keys.includes('traffic.perSecond'))) : COLUMNS;
  const rows = results.map((point) => [
    ...keys.map((key) => String(point.labels[key] ?? '')),
    ...columns.map(([metric]) => {
      const { mean, interval } = estimate(point, metric);
      if (SHARES.includes(metric) && mean >= 0) return percent(mean);
      return Number.isNaN(mean) ? '' : `${figure(mean)}${metric === 'meanQueue' ? margin(interval) : ''}`;
    }),
    conflictShare(point),
    isGrowing(point) ? 'still growing' : '',
  ]);
  return [[...keys, ...columns.map(([, title]) => title), 'Slots with conflicts', ''], ...rows];
}

function conflictShare(point: PointResult): string {
  const share = estimate(point, 'conflictSlots').mean / Number(point.labels.slots);
  return share === 0 ? 'none' : `${figure(100 * share)}%`;
}
