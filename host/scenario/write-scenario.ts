import { relative } from 'node:path';
import { Document, isScalar, visit } from 'yaml';
import { UNHEARD } from '../../boards/sim/graded-bus.js';
import type { Draft, Fields } from '../io/input/draft.js';
import { withFiles } from './load.js';
import { hearingPairs, linkPairs } from './network/network.js';
import { missingDirections } from './network/plan.js';
import { meanDelivery } from './network/site.js';
import type { Scenario } from './scenario.js';

/** The draft's own keys, with the network written out in full, for a file in `folder`. */
export function writtenOut(draft: Draft, { nodes, network, origin, traffic }: Scenario, folder: string): Fields {
  const { radio: _, network: __, ...others } = withFiles(draft, (file) => relative(folder, file)).data as Fields;
  const { positions, radio, directions, rates, sendSuccess = 1 } = origin?.plan ?? {};
  const pairs = linkPairs(network);
  // A preset's load means something else than that of a list of links.
  const hasPresetRates =
    !origin?.plan && !traffic.flows && traffic.load !== null && traffic.rates.some((rate) => rate !== traffic.load);
  const links = pairs.map(([from, to], link) => ({
    from: nodes[from],
    to: nodes[to],
    rate: hasPresetRates ? Number(traffic.rates[link].toPrecision(12)) : traffic.flows ? undefined : rates?.[link],
  }));
  if (positions && radio) {
    const places = Object.fromEntries(
      positions.map((position, node) => [nodes[node], position[2] === 0 ? position.slice(0, 2) : position]),
    );
    return { network: { nodes, positions: places, links }, radio, ...others };
  }
  const linked = new Set(pairs.map((pair) => String(pair.toSorted((a, b) => a - b))));
  const hears = directions
    ? (origin?.plan?.hears ?? [])
    : hearingPairs(network.hearers).filter((pair) => !linked.has(String(pair)));
  const heard = directions?.filter((one) => [one, ...(one.changes ?? [])].some((grade) => grade.delivery !== UNHEARD));
  // Left out, these would be perfect.
  const dead = heard && origin?.plan?.isComplete ? missingDirections({ names: nodes, links: pairs }, heard) : [];
  const delivery = heard?.concat(dead.map((one) => ({ ...one, delivery: 0 }))).map((one) => ({
    from: nodes[one.from],
    to: nodes[one.to],
    ratio: Number((sendSuccess * meanDelivery(one)).toPrecision(8)),
  }));
  return {
    network: {
      nodes,
      links,
      hears: hears.length > 0 ? hears.map((pair) => pair.map((node) => nodes[node])) : undefined,
      delivery,
    },
    ...others,
  };
}

/** With each link, pair and position on a line of its own. */
export function toYaml(data: Fields): string {
  const document = new Document(data, { aliasDuplicateObjects: false });
  visit(document, {
    Seq(_, list): void {
      list.flow = list.items.every(isScalar);
    },
    Map(key, map): void {
      map.flow = typeof key === 'number';
    },
  });
  return document.toString({ lineWidth: 0 });
}
