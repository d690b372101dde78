import type { Scenario } from '../scenario/scenario.js';
import type { Interval } from '../statistics/estimates.js';
import type { RunResult } from '../statistics/result.js';
import { counted, figure, percent, table, whole } from './text.js';

const MAX_LINK_ROWS = 24;

export function describeScenario(scenario: Scenario): string[] {
  const { mac, options, traffic, channel } = scenario;
  const changed = Object.entries(options)
    .filter(([name, value]) => value !== mac.options[name].default)
    .map(([name, value]) => `${name} ${Array.isArray(value) ? 'by link' : value}`);
  const load =
    traffic.load === null ? '' : ` at load ${traffic.load}${traffic.isLoadPicked ? ' (the default here)' : ''}`;
  const conditions = [
    traffic.pattern === 'none' ? 'no traffic' : `${traffic.pattern} traffic${load}`,
    ...(traffic.queueLimit === null ? [] : [`queue limit ${whole(traffic.queueLimit)}`]),
    ...Object.entries(channel).flatMap(([name, chance]) => (chance > 0 ? [`${name} ${chance}`] : [])),
    `${counted(scenario.runs, 'run')} of ${counted(scenario.slots, 'slot')}`,
    `seed ${scenario.seed}`,
  ];
  return [
    `${mac.name}${changed.length > 0 ? ` (${changed.join(', ')})` : ''} on ${scenario.networkName}: ` +
      `${counted(scenario.nodes.length, 'radio')}, ${counted(scenario.links.length, 'link')}, ${scenario.level} level`,
    conditions.join(', '),
  ];
}

function margin(interval: Interval | null | undefined): string {
  return interval ? ` ± ${Number(((interval[1] - interval[0]) / 2).toPrecision(2))}` : '';
}

function headlines(result: RunResult): string[][] {
  const { delay, interval95, slotsRun } = result;
  const offered = figure(result.arrived / Math.max(1, slotsRun));
  return [
    [
      'Throughput',
      `${figure(result.throughput)}${margin(interval95?.throughput)} packets a slot, of ${offered} offered`,
    ],
    [
      'Mean queue',
      `${figure(result.meanQueue)}${margin(interval95?.meanQueue)} packets a link, ${figure(result.finalQueue)} at the end`,
    ],
    [
      'Delay',
      delay
        ? `${figure(delay.mean)}${margin(interval95?.meanDelay)} slots, p50 ${whole(delay.p50)}, p99 ${whole(delay.p99)}`
        : 'no packet was acknowledged',
    ],
    [
      'Conflicts',
      result.conflictSlots === 0
        ? 'none'
        : `in ${counted(result.conflictSlots, 'slot')} (${percent(result.conflictSlots / slotsRun)})`,
    ],
    ...(result.fairness === null ? [] : [['Fairness', `${result.fairness.toFixed(3)} (Jain's index)`]]),
    [
      'Packets',
      `${whole(result.arrived)} arrived: ${whole(result.acknowledged)} acknowledged, ` +
        `${whole(result.dropped)} dropped, ${whole(result.queued)} queued`,
    ],
    ['Efficiency', `${percent(result.efficiency)} of a ${figure(result.slotMs)} ms slot is data`],
  ];
}

function linkTable({ links }: RunResult): string[] {
  const isCut = links.length > MAX_LINK_ROWS;
  const numbered = links.map((link, index) => ({ ...link, number: index + 1 }));
  const shown = isCut ? numbered.sort((a, b) => b.meanQueue - a.meanQueue).slice(0, MAX_LINK_ROWS / 2) : numbered;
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

export function formatRunSummary(scenario: Scenario, result: RunResult): string {
  const { seconds, framesPerSecond } = result.timing;
  return [
    ...describeScenario(scenario),
    '',
    ...table(headlines(result), 'll'),
    ...(result.interval95 ? ['  ± gives the 95% interval over runs.'] : []),
    '',
    ...linkTable(result),
    '',
    `${result.interrupted ? 'Stopped after ' : ''}${counted(result.slotsRun, 'slot')} and ` +
      `${counted(result.frames, 'frame')} in ${seconds.toFixed(2)} s (${whole(framesPerSecond)} frames a second)`,
  ].join('\n');
}

export function runWarnings(result: RunResult): string[] {
  const warnings: string[] = [];
  if (result.growing) {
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
