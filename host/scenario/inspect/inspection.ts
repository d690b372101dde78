import { rowOf } from '../../../hal/runtime/adjacency.js';
import { ROLE_NAMES, type RoleName } from '../../../hal/slot-layout.js';
import { counted, figure, percent, table, whole } from '../../io/text/format.js';
import { someOf } from '../../io/text/suggest.js';
import { capacityOf, capacityProviso } from '../capacity/capacity.js';
import { CUT_ROWS, describeScenario, MAX_LINK_ROWS } from '../describe.js';
import type { Notes } from '../import/imported.js';
import { conflictGraphOf } from '../network/conflict-graph.js';
import type { Scenario } from '../scenario.js';
import { type InspectedFlow, inspectFlows, routeTable } from './flow-inspection.js';

/** What `minislot inspect --json` prints. Links are numbered from 1. */
export interface Inspection {
  readonly nodes: number;
  readonly links: number;
  readonly conflictPairs: number;
  /** Packets a slot, over the whole network. */
  readonly offered: number;
  readonly capacity: number | null;
  readonly capacityBounds: { readonly lower: number; readonly upper: number } | null;
  readonly bindingLinks: readonly number[];
  /** Nodes that are on no link, and pairs in which only `to` decodes `from`. */
  readonly isolatedNodes: readonly string[];
  readonly oneWayLinks: readonly { readonly from: string; readonly to: string }[];
  /** Present with a sink or flows. `offered` then counts each hop. */
  readonly flows?: readonly InspectedFlow[];
  readonly files: readonly Notes[];
  readonly slotMs: number;
  readonly efficiency: number;
  readonly phases: readonly { readonly role: RoleName; readonly count: number; readonly durationUs: number }[];
}

export async function inspect(scenario: Scenario): Promise<Inspection> {
  const { layout, timing, nodes, network, origin } = scenario;
  const linked = new Set([...network.links.from, ...network.links.to]);
  const capacity = await capacityOf(scenario);
  const phases = ROLE_NAMES.map((role) => ({
    role,
    count: role === 'request' || role === 'reply' ? layout.miniSlots : layout.burst,
    durationUs: role === 'data' ? timing.dataUs : timing.controlUs,
  }));
  return {
    nodes: scenario.nodes.length,
    links: scenario.links.length,
    conflictPairs: conflictGraphOf(scenario.network).items.length / 2,
    offered: Number(scenario.traffic.rates.reduce((total, rate) => total + rate, 0).toPrecision(12)),
    capacity: capacity?.exact ?? null,
    capacityBounds: capacity && { lower: capacity.lower, upper: capacity.upper },
    bindingLinks: capacity?.binding.map((link) => link + 1) ?? [],
    isolatedNodes: nodes.filter((_, node) => !linked.has(node)),
    oneWayLinks: origin?.oneWay.map(([from, to]) => ({ from: nodes[from], to: nodes[to] })) ?? [],
    flows: inspectFlows(scenario),
    files: origin?.notes ?? [],
    slotMs: timing.slotUs / 1000,
    efficiency: timing.efficiency,
    phases: phases.filter(({ count }) => count > 0),
  };
}

function numbers(links: readonly (number | string)[]): string {
  const shown = links.slice(0, 16).join(' ');
  return links.length > 16 ? `${shown} and ${whole(links.length - 16)} more` : shown || 'none';
}

function capacityRows(scenario: Scenario, { capacity, capacityBounds: bounds, bindingLinks }: Inspection): string[][] {
  const { links } = scenario;
  if (!bounds) return [['Capacity', 'none to give: no link has an arrival rate']];
  const factor = capacity === null ? `between ${figure(bounds.lower)} and ${figure(bounds.upper)}` : figure(capacity);
  // Numbers mean nothing where the table of links is cut.
  const named = bindingLinks.map((number) => `${links[number - 1].from}→${links[number - 1].to}`);
  const binding = links.length > MAX_LINK_ROWS ? someOf(named, CUT_ROWS) : numbers(bindingLinks);
  const verdict = bounds.upper < 1 ? `, so no scheduler can carry it${capacityProviso(scenario) && ' there'}` : '';
  return [
    [
      'Capacity',
      `${factor} times this traffic${capacityProviso(scenario)}${verdict}${capacity === null ? ' (too large to solve exactly)' : ''}`,
    ],
    ['Bound by', `${bindingLinks.length === 1 ? 'link' : 'links'} ${binding}`],
  ];
}

function linkTable({ links, network, traffic: { rates } }: Scenario): string[] {
  const graph = conflictGraphOf(network);
  const cellsOf = (link: number): string[] => [String(link + 1), links[link].from, links[link].to, figure(rates[link])];
  if (links.length <= MAX_LINK_ROWS) {
    const rows = links.map(({ from, to }, link) => {
      const conflicts = Array.from(rowOf(graph, link).toSorted(), (other) => other + 1);
      return [String(link + 1), from, to, rates[link].toFixed(3), numbers(conflicts)];
    });
    return table([['Link', 'From', 'To', 'Rate', 'Conflicts with'], ...rows], 'rllrl');
  }
  const crowds = links.map((_, link) => rowOf(graph, link).reduce((total, other) => total + rates[other], 0));
  const rows = [...links.keys()]
    .sort((a, b) => rates[b] + crowds[b] - rates[a] - crowds[a])
    .slice(0, CUT_ROWS)
    .map((link) => [...cellsOf(link), counted(rowOf(graph, link).length, 'link'), figure(crowds[link])]);
  return [
    ...table([['Link', 'From', 'To', 'Rate', 'Conflicts with', 'Their rate'], ...rows], 'rllrrr'),
    `  These are the ${CUT_ROWS} most crowded links of ${whole(links.length)}.`,
  ];
}

export function formatInspection(scenario: Scenario, inspection: Inspection): string {
  const phases = inspection.phases.map(({ role, count, durationUs }) => [
    role,
    whole(count),
    `${whole(durationUs)} µs`,
    percent((count * durationUs) / scenario.slotUs),
  ]);
  const { isolatedNodes, files } = inspection;
  const oneWay = inspection.oneWayLinks.map(({ from, to }) => `${from}→${to}`);
  const sources = files.flatMap(({ file, read, assumed, skipped }) => {
    const rows = Object.entries({ Read: read, Assumed: assumed, Skipped: skipped }).flatMap(([label, notes]) =>
      notes.map((note, index) => [index === 0 ? label : '', note]),
    );
    return ['', ...table([['File', file], ...rows], 'll')];
  });
  const facts = [
    ['Conflicts', `${counted(inspection.conflictPairs, 'pair')} of links`],
    ...(isolatedNodes.length > 0
      ? [['Isolated', `${counted(isolatedNodes.length, 'node')} on no link: ${numbers(isolatedNodes)}`]]
      : []),
    ...(oneWay.length > 0 ? [['One way', `${counted(oneWay.length, 'pair')}: ${numbers(oneWay)}`]] : []),
    ['Offered', `${figure(inspection.offered)} packets a slot${inspection.flows ? ', counting each hop' : ''}`],
    ...capacityRows(scenario, inspection),
    ['Efficiency', `${percent(inspection.efficiency)} of a ${figure(inspection.slotMs)} ms slot is data`],
  ];
  return [
    ...describeScenario(scenario),
    ...sources,
    '',
    ...table(facts, 'll'),
    '',
    ...(inspection.flows ? [...routeTable(inspection.flows), ''] : []),
    ...table([['Phase', 'Count', 'Each', 'Of the slot'], ...phases], 'lrrr'),
    '',
    ...linkTable(scenario),
  ].join('\n');
}
