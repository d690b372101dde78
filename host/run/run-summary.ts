import { boardTable } from '../engine/boards/board-summary.js';
import { boardWarnings } from '../engine/boards/board-warnings.js';
import type { Punctuality } from '../engine/clock/real-time-clock.js';
import type { NodeEnergy } from '../engine/statistics/energy.js';
import type { RunResult } from '../engine/statistics/result.js';
import { counted, figure, margin, percent, table, whole } from '../io/text/format.js';
import { type Capacity, capacityProviso } from '../scenario/capacity/capacity.js';
import { CUT_ROWS, describeScenario, MAX_LINK_ROWS } from '../scenario/describe.js';
import type { Scenario } from '../scenario/scenario.js';
import { endToEndRows, flowTable } from './flow-summary.js';

function delayRows({ delay, delayMs, interval95 }: RunResult): string[][] {
  if (!delay || !delayMs) return [['Delay', 'no packet was acknowledged']];
  return [
    [
      'Delay',
      `${figure(delay.mean)}${margin(interval95?.meanDelay)} slots, p50 ${whole(delay.p50)}, p99 ${whole(delay.p99)}`,
    ],
    ['', `${figure(delayMs.mean)} ms, p50 ${figure(delayMs.p50)}, p99 ${figure(delayMs.p99)}`],
  ];
}

function conflictRows({ conflictSlots, slotsRun }: RunResult): string[][] {
  if (conflictSlots === 0) return [['Conflicts', 'none']];
  return [
    ['Conflicts', `in ${counted(conflictSlots, 'slot')} (${percent(conflictSlots / slotsRun)})`],
    ['', 'links that can interfere sent together; this is no count of lost frames'],
  ];
}

function headlines(result: RunResult): string[][] {
  const { interval95, slotsRun, efficiency, fairness } = result;
  const throughput = `${figure(result.throughput)}${margin(interval95?.throughput)}`;
  const meanQueue = `${figure(result.meanQueue)}${margin(interval95?.meanQueue)}`;
  const [arrived, acknowledged, dropped, queued] = [
    result.arrived,
    result.acknowledged,
    result.dropped,
    result.queued,
  ].map(whole);
  const byFirmware = result.givenUp ? ` (${whole(result.givenUp)} by firmware)` : '';
  const ways = Object.entries({ window: 'smaller', burst: 'larger' }).flatMap(([option, way]) =>
    option in result.scenario.mac ? `a ${way} mac.${option}` : [],
  );
  const remedy = efficiency < 0.2 && ways.length > 0 ? `; ${ways.join(' or ')} raises that` : '';
  return [
    ['Throughput', `${throughput} packets a slot, of ${figure(result.arrived / Math.max(1, slotsRun))} offered`],
    ['Goodput', `${figure(result.goodputKbps)} kb/s`],
    ['Mean queue', `${meanQueue} packets a link, ${figure(result.finalQueue)} at the end`],
    ...delayRows(result),
    ...conflictRows(result),
    ...(fairness === null ? [] : [['Fairness', `${fairness.toFixed(3)} (Jain's index)`]]),
    ['Packets', `${arrived} arrived: ${acknowledged} acknowledged, ${dropped} dropped${byFirmware}, ${queued} queued`],
    ...Object.entries(result.counters ?? {}).map(([name, total], index) => [
      index === 0 ? 'Counters' : '',
      `${name}: ${Number.isInteger(total) ? whole(total) : figure(total)}`,
    ]),
    ...(result.brokenInvariants ?? []).map(({ name, slots, first }, index) => [
      index === 0 ? 'Broken' : '',
      `${name}: in ${counted(slots, 'slot')}, first in slot ${first.slot} of run ${first.run}`,
    ]),
    ['Efficiency', `${percent(efficiency)} of a ${figure(result.slotMs)} ms slot is data${remedy}`],
  ];
}

function linkTable({ links }: RunResult): string[] {
  const isCut = links.length > MAX_LINK_ROWS;
  const numbered = links.map((link, index) => ({ ...link, number: index + 1 }));
  const shown = isCut ? numbered.sort((a, b) => b.meanQueue - a.meanQueue).slice(0, CUT_ROWS) : numbered;
  const rows = shown.map((link) => [
    String(link.number),
    link.from,
    link.to,
    link.offered.toFixed(3),
    link.throughput.toFixed(3),
    figure(link.meanQueue),
    percent(link.activeShare),
  ]);
  return [
    ...table([['Link', 'From', 'To', 'Offered', 'Throughput', 'Mean queue', 'Active'], ...rows], 'rllrrrr'),
    ...(isCut
      ? [`  These are the ${shown.length} longest queues of ${whole(links.length)}; --json has them all.`]
      : []),
  ];
}

function energyTable(nodes: readonly NodeEnergy[]): string[] {
  const isCut = nodes.length > MAX_LINK_ROWS;
  const shown = isCut ? nodes.toSorted((a, b) => b.chargeMah - a.chargeMah).slice(0, CUT_ROWS) : nodes;
  const rows = shown.map(({ node, sending, listening, asleep, dutyCycle, chargeMah }) => [
    node,
    ...[sending, listening, asleep, dutyCycle].map(percent),
    `${figure(chargeMah)} mAh`,
  ]);
  return [
    ...table([['Node', 'Sending', 'Listening', 'Asleep', 'Duty cycle', 'Charge'], ...rows], 'lrrrrr'),
    ...(isCut
      ? [`  These are the ${shown.length} hungriest nodes of ${whole(nodes.length)}; --json has them all.`]
      : []),
  ];
}

export function formatRunSummary(scenario: Scenario, result: RunResult): string {
  const { seconds, framesPerSecond } = result.timing;
  return [
    ...describeScenario(scenario),
    '',
    ...(result.endToEnd ? ['End to end', ...table(endToEndRows(result), 'll'), '', 'Hop by hop'] : []),
    ...table(headlines(result), 'll'),
    ...(result.interval95 ? ['  ± gives the 95% interval over runs.'] : []),
    '',
    ...(result.flows ? [...flowTable(result), ''] : []),
    ...linkTable(result),
    ...(result.energy ? ['', ...energyTable(result.energy)] : []),
    ...(result.boards ? ['', ...boardTable(result.boards)] : []),
    '',
    `${result.interrupted ? 'Stopped after ' : ''}${counted(result.slotsRun, 'slot')} in ${seconds.toFixed(2)} s` +
      (result.frames > 0 ? `, with ${counted(result.frames, 'frame')} (${whole(framesPerSecond)} a second)` : ''),
  ].join('\n');
}

export function overloadWarning(scenario: Scenario, { exact, upper }: Capacity): string {
  return (
    `no scheduler could carry this traffic${capacityProviso(scenario)}: the network's capacity is ${exact === null ? 'at most ' : ''}` +
    `${Math.floor(1000 * upper) / 1000} times it. Lower the load; minislot inspect names the links that bind.`
  );
}

export function unreceivedWarning(unreceived: number, acknowledged: number): string {
  return (
    `${whole(unreceived)} of the ${counted(acknowledged, 'acknowledged packet')} never reached a receiver, yet throughput, ` +
    'goodput and delay count them. Call deliver for each DATA frame, and acknowledge only for a real ACK.'
  );
}

/** A board's trouble comes first, since it may be the cause of the rest. */
export function runWarnings(result: RunResult, aboutLoad: readonly string[] = []): string[] {
  const warnings = [...boardWarnings(result.boards ?? []), ...aboutLoad];
  if (result.unreceived) warnings.push(unreceivedWarning(result.unreceived, result.acknowledged));
  if (result.growing && result.acknowledged === 0) {
    warnings.push(
      'no packet was ever acknowledged. Check the channel, and that the firmware sends, delivers and acknowledges.',
    );
  } else if (result.growing) {
    warnings.push(
      'queues were still growing at the end, so the mean queue and delay depend on the length of the run. ' +
        'Lower the load, or raise --slots to see whether they settle.',
    );
  }
  if (result.untimed > 0) {
    warnings.push(`the backlog was too large to time every packet, so the delay leaves out ${whole(result.untimed)}.`);
  }
  return warnings;
}

export function punctualityLine({ errorUs: { p50, p99, max }, missed, deadlines }: Punctuality): string {
  const errors = `p50 ${whole(p50)} µs, p99 ${whole(p99)} µs, max ${whole(max)} µs`;
  return `Timing error: ${errors}; ${whole(missed)} of ${counted(deadlines, 'deadline')} missed by over 1 ms`;
}
