import type { Adjacency } from '../../hal/runtime/adjacency.js';
import { PHY_CHANNELS, type PhyName } from '../../hal/runtime/phy.js';
import { listOf } from '../io/text/suggest.js';
import { buildNetwork, hearingPairs, linkPairs, type Network } from './network/network.js';
import type { ChannelPlan } from './network/plan.js';
import { measuredSite, type Propagation } from './network/site.js';
import type { Scenario } from './scenario.js';

/** The network as it is on one channel. */
export interface ChannelSite {
  readonly network: Network;
  readonly propagation?: Propagation;
}

export interface Channels {
  /** Where each slot begins. */
  readonly home: number;
  /** Those that firmware may tune to, and the same in words. */
  readonly all: ReadonlySet<number>;
  readonly text: string;
  /** Only where a file has measured each. It gives nothing for the home channel. */
  siteOn?(channel: number): ChannelSite | undefined;
}

export function channelsOfPhy(phy: PhyName, home: number = PHY_CHANNELS[phy].usual): Channels {
  const { first, last } = PHY_CHANNELS[phy];
  const all = new Set(Array.from({ length: last - first + 1 }, (_, index) => first + index));
  return { home, all, text: `${phy} has ${first === last ? `only ${first}` : `${first} to ${last}`}` };
}

export function resolveChannels(phy: PhyName, network: Network, plan?: ChannelPlan, ofBoards?: number): Channels {
  const channels = channelsOfPhy(phy, ofBoards ?? plan?.home);
  if (!plan) return channels;
  const sites = new Map<number, ChannelSite>();
  const siteOn = (channel: number): ChannelSite | undefined => {
    if (channel === channels.home) return undefined;
    if (!sites.has(channel)) {
      const { hearing, propagation } = measuredSite(plan.directionsOn(channel));
      sites.set(channel, { network: buildNetwork(network.nodeNames, linkPairs(network), hearing), propagation });
    }
    return sites.get(channel);
  };
  if (plan.coversAll) return { ...channels, siteOn };
  const all = new Set([...channels.all].filter((one) => one === channels.home || plan.known.includes(one)));
  const text = `${channels.text}, and the network's file has measured ${listOf(plan.known.map(String), 'and')}`;
  return { home: channels.home, all, text, siteOn };
}

export function siteOn(scenario: Scenario, channel: number): ChannelSite {
  return scenario.channels.siteOn?.(channel) ?? scenario;
}

/** A node may answer one that it hears on another channel only. */
export function peersOnAnyChannel(peers: Adjacency, nodeNames: readonly string[], plan?: ChannelPlan): Adjacency {
  return plan && plan.known.length > 1
    ? buildNetwork(nodeNames, [], [...hearingPairs(peers), ...plan.pairs]).hearers
    : peers;
}
