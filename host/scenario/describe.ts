import { counted, whole } from '../io/text/format.js';
import { printable } from '../io/text/suggest.js';
import { isDefault } from './resolve-mac.js';
import type { Scenario } from './scenario.js';

export const MAX_LINK_ROWS = 24;
/** A table that would be longer shows only the rows that matter most. */
export const CUT_ROWS = 5;

/** A network that a scenario spells out goes by its form in results, which is no name to show. */
export function isNamed(networkName: unknown): boolean {
  return !['link list', 'positions', 'conflict graph'].includes(String(networkName));
}

export function describeScenario(scenario: Scenario): string[] {
  const { mac, options, traffic, channel } = scenario;
  const changed = Object.entries(options)
    .filter(([name, value]) => !isDefault(mac.options[name], value))
    .map(
      ([name, value]) => `${name} ${Array.isArray(value) && mac.options[name]?.type === 'perLink' ? 'by link' : value}`,
    );
  const load =
    traffic.load === null ? '' : ` at load ${traffic.load}${traffic.isLoadPicked ? ' (the default here)' : ''}`;
  const perSecond = traffic.perSecond === undefined ? '' : ` at ${traffic.perSecond} packets a second`;
  const flows = traffic.flows ? ` on ${counted(traffic.flows.length, 'flow')}` : '';
  const onBoards = scenario.boards
    ? ` (${whole(scenario.boards.nodes.length)} on boards${scenario.onBoard ? ', which run the MAC' : ''})`
    : '';
  const where = isNamed(scenario.networkName) ? ` on ${printable(scenario.networkName)}` : '';
  const radio = scenario.origin?.plan?.radio;
  const conditions = [
    traffic.pattern === 'none' ? 'no traffic' : `${traffic.pattern} traffic${load}${perSecond}${flows}`,
    ...(traffic.queueLimit === null ? [] : [`queue limit ${whole(traffic.queueLimit)}`]),
    ...Object.entries(channel).flatMap(([name, chance]) => (chance > 0 ? [`${name} ${chance}`] : [])),
    ...(radio?.model === 'log-distance'
      ? [`log-distance${radio.floor === undefined ? '' : ` above ${radio.floor} dBm`}`]
      : []),
    ...(scenario.faults.length > 0 ? [counted(scenario.faults.length, 'fault')] : []),
    `${counted(scenario.runs, 'run')} of ${counted(scenario.slots, 'slot')}`,
    `seed ${scenario.seed}`,
  ];
  return [
    `${printable(mac.name)}${changed.length > 0 ? ` (${changed.join(', ')})` : ''}${where}: ` +
      `${counted(scenario.nodes.length, 'radio')}${onBoards}, ${counted(scenario.links.length, 'link')}, ${scenario.level} level`,
    conditions.join(', '),
  ];
}
