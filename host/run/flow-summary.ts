import type { RunResult } from '../engine/statistics/result.js';
import { figure, percent, table, whole } from '../io/text/format.js';
import { someOf } from '../io/text/suggest.js';
import { CUT_ROWS, MAX_LINK_ROWS } from '../scenario/describe.js';

export function endToEndRows({ endToEnd }: RunResult): string[][] {
  if (!endToEnd) return [];
  const { generated, delivered, lost, inFlight, deliveryRatio, delay, delayMs, lostTo, lostAt } = endToEnd;
  const places = lostAt
    .map(({ from, to, fullQueue, firmware }) => ({ name: `${from}→${to}`, count: fullQueue + firmware }))
    .sort((a, b) => b.count - a.count)
    .map(({ name, count }) => `${name} (${whole(count)})`);
  const fates = `${whole(generated)} generated: ${whole(delivered)} delivered, ${whole(lost)} lost, ${whole(inFlight)} in flight`;
  return [
    ['Delivery', deliveryRatio === null ? 'no packet was generated' : `${percent(deliveryRatio)} of ${fates}`],
    ...(delay && delayMs
      ? [
          [
            'Delay',
            `${figure(delayMs.mean)} ms (${figure(delay.mean)} slots), p50 ${figure(delayMs.p50)} ms, p99 ${figure(delayMs.p99)} ms`,
          ],
        ]
      : []),
    ...(lost > 0
      ? [
          [
            'Lost',
            `${whole(lostTo.fullQueue)} to full queues and ${whole(lostTo.firmware)} by firmware, on ${someOf(places, 3)}`,
          ],
        ]
      : []),
  ];
}

export function flowTable({ flows = [] }: RunResult): string[] {
  const isCut = flows.length > MAX_LINK_ROWS;
  const worstFirst = flows.toSorted(
    (a, b) => (a.deliveryRatio ?? 1) - (b.deliveryRatio ?? 1) || (b.delay?.mean ?? 0) - (a.delay?.mean ?? 0),
  );
  const rows = (isCut ? worstFirst.slice(0, CUT_ROWS) : flows).map((flow) => [
    flow.from,
    flow.to,
    ...[flow.hops, flow.generated].map(whole),
    flow.deliveryRatio === null ? '' : percent(flow.deliveryRatio),
    whole(flow.lost),
    flow.delayMs ? figure(flow.delayMs.mean) : '',
  ]);
  return [
    ...table([['Flow from', 'To', 'Hops', 'Generated', 'Delivered', 'Lost', 'Delay, ms'], ...rows], 'llrrrrr'),
    ...(isCut ? [`  These are the ${rows.length} worst flows of ${whole(flows.length)}; --json has them all.`] : []),
  ];
}
