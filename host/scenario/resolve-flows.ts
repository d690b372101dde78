import { LinkTable } from '../../hal/runtime/link-table.js';
import { type Draft, type Path, refuse } from '../io/input/draft.js';
import { counted } from '../io/text/format.js';
import { quote, someOf } from '../io/text/suggest.js';
import { hearingPairs, linkPairs, type Pair, pairKey } from './network/network.js';
import { addressBook } from './node-names.js';
import type { ResolvedNetwork } from './resolve-network.js';
import type { TrafficFields } from './schema.js';
import { findHops, type Hop, type Routes } from './traffic/routes.js';

export interface RoutedNetwork extends ResolvedNetwork {
  readonly routes?: Routes;
  /** By flow: its own rate, and where that is written. */
  readonly flowRates?: readonly { readonly rate?: number; readonly path: Path }[];
}

interface Wanted {
  readonly ends: Pair;
  readonly rate?: number;
  readonly path: Path;
}

export function hasFlows({ sink, flows }: TrafficFields): boolean {
  return sink !== undefined || flows !== undefined;
}

/** A listed flow to the sink takes the place of the one that its source would get. */
function wantedFlows(draft: Draft, { sink, flows }: TrafficFields, names: readonly string[]): Wanted[] {
  const addressOf = addressBook(draft, names);
  const wanted = new Map<number, Wanted>();
  if (sink !== undefined) {
    const path = ['traffic', 'sink'];
    const to = addressOf(sink, path);
    for (const from of names.keys()) if (from !== to) wanted.set(pairKey(from, to), { ends: [from, to], path });
  }
  if (flows?.length === 0)
    refuse(draft, ['traffic', 'flows'], 'the list is empty. Add a flow such as { from: a, to: b }.');
  for (const [index, { rate, ...named }] of (flows ?? []).entries()) {
    const path = ['traffic', 'flows', index];
    const [from, to] = (['from', 'to'] as const).map((end) => addressOf(named[end], [...path, end]));
    if (from === to) refuse(draft, path, `a flow from ${quote(names[from])} to itself. Name two different nodes.`);
    if (wanted.get(pairKey(from, to))?.path[1] === 'flows')
      refuse(draft, path, 'this flow is listed twice. Keep one, and add their rates together.');
    wanted.set(pairKey(from, to), { ends: [from, to], rate, path });
  }
  return [...wanted.values()];
}

function tableOf(nodeCount: number, pairs: readonly Pair[]): LinkTable {
  const [from, to] = [0, 1].map((end) => Int32Array.from(pairs, (pair) => pair[end]));
  return new LinkTable(nodeCount, from, to);
}

/** Where no links are listed, a route may take any pair that can decode each other, in either direction. */
function candidatesOf({
  network,
  reliability,
  hasFixedLinks,
  decodingPairs,
}: ResolvedNetwork): [LinkTable, (link: number) => number] {
  if (hasFixedLinks) return [network.links, (link: number): number => reliability?.[link] ?? 1];
  const pairs = decodingPairs ?? hearingPairs(network.hearers);
  const bothWays = pairs.flatMap(([a, b]): Pair[] => [
    [a, b],
    [b, a],
  ]);
  return [tableOf(network.nodeNames.length, bothWays), (link: number): number => reliability?.[link >> 1] ?? 1];
}

export function resolveFlows(draft: Draft, fields: TrafficFields, resolved: ResolvedNetwork): RoutedNetwork {
  if (!hasFlows(fields)) return resolved;
  const { network, hasFixedLinks, plan } = resolved;
  const names = network.nodeNames;
  const wanted = wantedFlows(draft, fields, names);
  const [candidates, reliabilityOf] = candidatesOf(resolved);
  const hops = findHops(
    candidates,
    reliabilityOf,
    wanted.map(({ ends }) => ends),
  );
  const isRouted = ({ ends }: Wanted): boolean => hops.has(pairKey(...ends));
  const [flows, stranded] = [wanted.filter(isRouted), wanted.filter((flow) => !isRouted(flow))];
  const remedy = hasFixedLinks
    ? 'Routes follow the listed links, each in its own direction. Add those that are missing.'
    : 'Each hop needs two nodes that decode each other. minislot inspect draws the network.';
  for (const { ends, path } of stranded) {
    const [from, to] = ends.map((node) => quote(names[node]));
    if (path[1] === 'flows') refuse(draft, path, `there is no route from ${from} to ${to}. ${remedy}`);
    if (flows.length === 0) refuse(draft, path, `no node has a route to ${to}. ${remedy}`);
  }
  const warnings = [...(resolved.warnings ?? [])];
  if (stranded.length > 0) {
    const [{ ends }] = stranded;
    const who = someOf(stranded.map(({ ends: [from] }) => quote(names[from])));
    warnings.push(
      `${counted(stranded.length, 'node')} cannot reach the sink ${quote(names[ends[1]])}, and will send nothing to it: ${who}. ${remedy}`,
    );
  }
  if (plan?.rates?.some((rate) => rate !== undefined))
    warnings.push(
      "the links' own rates are left out, since traffic follows the flows. Give the rates in traffic.flows.",
    );

  const pairs = linkPairs({ ...network, links: candidates });
  const used = hasFixedLinks
    ? [...pairs.keys()]
    : [...new Set(Array.from(hops.values(), ({ link }) => link))].sort(
        (a, b) => pairKey(...pairs[a]) - pairKey(...pairs[b]),
      );
  const placeOf = new Map(used.map((link, place) => [link, place]));
  for (const [key, hop] of hops) hops.set(key, { ...hop, link: placeOf.get(hop.link) as number });
  const ends = flows.map((flow) => flow.ends);
  return {
    ...resolved,
    warnings,
    presetTraffic: undefined,
    network: {
      ...network,
      links: tableOf(
        names.length,
        used.map((link) => pairs[link]),
      ),
    },
    reliability: used.map(reliabilityOf),
    routes: { ends, hops, firstLinks: Int32Array.from(ends, (pair) => (hops.get(pairKey(...pair)) as Hop).link) },
    flowRates: flows,
  };
}
