import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import type { ScenarioInput } from '../../host/index.js';

// tsch.csv comes from TSCH-Sim, set up as docs/macs.md says. Each row is 16 runs of 400,000 slots.
export const TSCH_RUNS = 16;

export const TSCH_ROWS: Record<string, string & number>[] = parse(readFileSync(new URL('tsch.csv', import.meta.url)), {
  columns: true,
  cast: true,
});

type Row = (typeof TSCH_ROWS)[number];

export function tschInput({ network, loss, schedule, rate }: Row, runs: number): ScenarioInput {
  const mac = { name: 'tsch', schedule, slotframe: schedule === 'minimal' ? 7 : 17 };
  return { network, mac, channel: { loss }, traffic: { sink: 'n1', queueLimit: 16, rate }, slots: 400_000, runs };
}

/** The tolerance is 1%, or four standard errors of the difference between the two means. */
export function compareTsch(row: Row, { endToEnd, counters, scenario: { runs } }) {
  return [
    ['delivery', endToEnd.deliveryRatio, row.delivery_ratio, row.delivery_sd],
    ['delay', endToEnd.delay.mean, row.mean_delay_slots, row.delay_sd],
    ['attempts', counters.attempts / endToEnd.generated, row.attempts_per_packet, row.attempts_sd],
  ].map(([name, ours, theirs, sd]) => {
    const tolerance = Math.max(0.01 * theirs, 4 * sd * Math.sqrt(1 / runs + 1 / TSCH_RUNS));
    return { name, ours, theirs, matches: Math.abs(ours - theirs) <= tolerance };
  });
}
