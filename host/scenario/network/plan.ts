// A network as a scenario or a file gives it, and the way from there to one that runs.
import type { Position } from '../../../boards/sim/path-loss.js';
import { InputError } from '../../io/input/input-error.js';
import { LIMITS, pastLimit } from '../../io/input/limits.js';
import { quote } from '../../io/text/suggest.js';
import type { RadioFields } from '../radio-schema.js';
import { buildNetwork, type Network, type Pair, pairKey } from './network.js';
import { type Direction, measuredSite, type Propagation, type Site, siteOf } from './site.js';

/** Measurements that differ from channel to channel. */
export interface ChannelPlan {
  /** The channel of the plan's own `directions`. */
  readonly home: number;
  readonly known: readonly number[];
  /** Some measurements hold for every channel, known or not. */
  readonly coversAll: boolean;
  /** Measured on any channel. */
  readonly pairs: readonly Pair[];
  directionsOn(channel: number): Direction[];
}

export interface NetworkPlan {
  readonly names: readonly string[];
  readonly positions?: readonly Position[];
  /** Who hears whom follows from the first of these three that is given, and from the links. */
  readonly radio?: RadioFields;
  readonly directions?: readonly Direction[];
  readonly hears?: readonly Pair[];
  /** What `directions` or `hears` leave out is not heard, even where a link needs it. */
  readonly isComplete?: boolean;
  readonly byChannel?: ChannelPlan;
  /** With `directions`: the chance that a frame leaves its sender at all. */
  readonly sendSuccess?: number;
  /** Without them, each pair that can decode each other gets one. */
  readonly links?: readonly Pair[];
  readonly rates?: readonly (number | undefined)[];
}

export interface BuiltNetwork {
  readonly network: Network;
  /** Without it, frames cross the plain bus. */
  readonly propagation?: Propagation;
  /** By link: the chance that a frame and its answer both cross. */
  readonly reliability?: readonly number[];
  /** If routes are to choose the links: the pairs that they may take. `reliability` is then by these. */
  readonly decodingPairs?: readonly Pair[];
  /** Pairs of which only the second decodes the first. */
  readonly oneWay?: readonly Pair[];
}

/** Directions that a link or `hears` needs, and that are not given. They are perfect, unless the plan is complete. */
export function missingDirections(plan: NetworkPlan, directions: readonly Direction[]): Direction[] {
  const given = new Set(directions.map(({ from, to }) => pairKey(from, to)));
  const listed = [...(plan.links ?? []), ...(plan.hears ?? [])].flatMap(([a, b]): Pair[] => [
    [a, b],
    [b, a],
  ]);
  return listed.filter(([from, to]) => !given.has(pairKey(from, to))).map(([from, to]) => ({ from, to, delivery: 1 }));
}

function siteOfDirections(plan: NetworkPlan, directions: readonly Direction[]): Site {
  const missing = missingDirections(plan, directions);
  return plan.isComplete
    ? measuredSite(directions, plan.sendSuccess, missing.length > 0)
    : measuredSite([...directions, ...missing], plan.sendSuccess);
}

function whyNoLink({ names, radio }: NetworkPlan, site: Site | undefined, minDelivery: number): string {
  if (names.length < 2)
    return `it has ${names.length === 1 ? 'only one node' : 'no node'}, and a link takes two. Add more.`;
  const bestOf = (combine: (...ways: number[]) => number): number =>
    site?.hearing.reduce((best, [a, b]) => Math.max(best, combine(site.deliveryOf(a, b), site.deliveryOf(b, a))), 0) ??
    0;
  if (bestOf(Math.min) > 0)
    return `a network.minDelivery of ${minDelivery} removes every pair: the best delivers ${Number(bestOf(Math.min).toPrecision(3))}. Lower it.`;
  if (bestOf(Math.max) > 0)
    return 'its pairs are heard one way only, and a link needs the way back for its ACK. Add those directions.';
  const remedy = radio?.model === 'log-distance' ? 'Raise radio.power, or move them closer.' : 'Use a longer --range.';
  return `no two nodes can decode each other, so there is no link. ${radio ? remedy : 'Add one.'}`;
}

/** Unless links are listed, a pair gets one only if it delivers more than `minDelivery` both ways. */
export function buildPlan(
  plan: NetworkPlan,
  seed: number,
  minDelivery: number = 0,
  isRouted: boolean = false,
): BuiltNetwork {
  const { names, positions, radio, directions, hears = [] } = plan;
  if (names.length > LIMITS.nodes) throw pastLimit(LIMITS.nodes, 'nodes, which is all that short addresses allow');
  const places = positions?.map(([x, y]): Pair => [x, y]);
  const site = positions && radio ? siteOf(positions, radio, seed) : directions && siteOfDirections(plan, directions);
  const worseWay = ([a, b]: Pair): number => (site ? Math.min(site.deliveryOf(a, b), site.deliveryOf(b, a)) : 1);
  const links = plan.links ?? site?.hearing.filter((pair) => worseWay(pair) > minDelivery) ?? hears;
  const areCandidates = isRouted && !plan.links;
  if (links.length > LIMITS.links && !areCandidates)
    throw pastLimit(LIMITS.links, 'links', 'List the links that you need, or use a shorter range.');
  if (links.length === 0) throw new InputError(whyNoLink(plan, site, minDelivery));
  const far = radio && links.find((link) => worseWay(link) === 0);
  if (far)
    throw new InputError(
      `${far.map((node) => quote(names[node])).join(' and ')} have a link, but are out of range. Move them closer.`,
    );
  const network = { ...buildNetwork(names, links, site?.hearing ?? hears), places };
  if (!site) return { network };
  const decodes = (from: number, to: number): boolean => site.deliveryOf(from, to) > 0;
  return {
    network,
    decodingPairs: areCandidates ? links : undefined,
    propagation: site.propagation,
    reliability: links.map(([a, b]) => site.deliveryOf(a, b) * site.deliveryOf(b, a)),
    oneWay: site.hearing
      .filter(([a, b]) => decodes(a, b) !== decodes(b, a))
      .map(([a, b]) => (decodes(a, b) ? [a, b] : [b, a])),
  };
}
