import type { Channel } from '../../boards/faults/lossy-channel.js';
import type { Adjacency } from '../../hal/adjacency.js';
import type { Options } from '../../hal/options.js';
import { PHY_PROFILES, type PhyName, type PhyProfile } from '../../hal/phy.js';
import { type SlotLayout, type SlotTiming, timeSlot } from '../../hal/slot-layout.js';
import type { MacEntry } from '../macs/catalogue.js';
import { type Network, withClique } from '../network/network.js';
import type { Pattern, Traffic } from '../traffic/traffic.js';
import { check } from './checks.js';
import { type Draft, draftOf, expand } from './draft.js';
import { type ResolvedBoards, resolveBoards } from './resolve-boards.js';
import { resolveLevel, resolveMac } from './resolve-mac.js';
import { resolveNetwork } from './resolve-network.js';
import { resolveTraffic } from './resolve-traffic.js';
import { scenarioSchema } from './schema.js';

type NodeName = string | number;

/** The keys of a scenario file, as an object. */
export interface ScenarioInput {
  readonly network:
    | string
    | { readonly preset: string }
    | { readonly mesh: { readonly rows: number; readonly columns: number } }
    | { readonly conflicts: { readonly links: number; readonly pairs?: readonly (readonly number[])[] } }
    | {
        readonly links: readonly { readonly from: NodeName; readonly to: NodeName; readonly rate?: number }[];
        readonly hears?: readonly (readonly NodeName[])[];
      };
  readonly mac?: string | { readonly name?: string; readonly [option: string]: unknown };
  readonly traffic?:
    | Pattern
    | {
        readonly pattern?: Pattern;
        readonly rate?: number;
        readonly load?: number;
        readonly meanBurst?: number;
        readonly backlog?: number;
        readonly queueLimit?: number;
        readonly payloadBytes?: number;
      };
  readonly channel?: Partial<Channel>;
  readonly boards?: {
    /** A board, such as `rcp:/dev/ttyACM0`, for each node that is not simulated. */
    readonly nodes?: Readonly<Record<string, string>>;
    readonly mask?: boolean;
    readonly channel?: number;
    readonly baud?: number;
    readonly flowControl?: 'none' | 'rtscts';
    readonly power?: number;
    readonly timeoutMs?: number;
  };
  readonly phy?: PhyName;
  readonly level?: 'node' | 'link';
  readonly slots?: number;
  readonly runs?: number;
  readonly seed?: number;
}

/** A checked scenario, ready to run. */
export interface Scenario {
  readonly nodes: readonly string[];
  readonly links: readonly { readonly from: string; readonly to: string }[];
  readonly level: 'node' | 'link';
  readonly slots: number;
  readonly runs: number;
  readonly seed: number;
  /** The length of a slot in microseconds. */
  readonly slotUs: number;
  /** @internal */
  readonly networkName: string;
  /** @internal */
  readonly network: Network;
  /** @internal The nodes that each node may address. */
  readonly peers: Adjacency;
  /** @internal */
  readonly boards: ResolvedBoards | undefined;
  /** @internal */
  readonly mac: MacEntry;
  /** @internal A sweep plays each run by itself. */
  readonly firstRun: number;
  /** @internal */
  readonly options: Options;
  /** @internal */
  readonly traffic: Traffic;
  /** @internal */
  readonly channel: Channel;
  /** @internal */
  readonly phy: PhyName;
  /** @internal */
  readonly phyProfile: PhyProfile;
  /** @internal */
  readonly layout: SlotLayout;
  /** @internal */
  readonly timing: SlotTiming;
}

/** @internal */
export function resolveScenario(written: Draft): Scenario {
  const draft = expand(written);
  const fields = check(draft, [], scenarioSchema);
  const resolved = resolveNetwork(draft, fields.network);
  const { nodeNames, links } = resolved.network;
  const listedRates = fields.network.links?.map(({ rate }) => rate);
  const traffic = resolveTraffic(draft, fields.traffic, resolved, listedRates);
  const { mac, options } = resolveMac(draft, links.count);
  const layout = mac.layout(options);
  const timing = timeSlot(layout, PHY_PROFILES[fields.phy], traffic.payloadBytes);
  const level = resolveLevel(draft, mac, resolved.network, fields);
  const boards = resolveBoards(draft, fields.boards, nodeNames, level);
  const { slots, runs, seed, channel, phy } = fields;
  return {
    nodes: nodeNames,
    links: Array.from(links.from, (from, link) => ({ from: nodeNames[from], to: nodeNames[links.to[link]] })),
    level,
    slots,
    runs,
    seed,
    slotUs: timing.slotUs,
    networkName: resolved.name,
    network: resolved.network,
    peers: boards?.isMasked === false ? withClique(resolved.network, boards.nodes) : resolved.network.hearers,
    boards,
    mac,
    firstRun: 0,
    options,
    traffic,
    channel,
    phy,
    phyProfile: PHY_PROFILES[phy],
    layout,
    timing,
  };
}

/** Checks a scenario and fills in its defaults. Throws `InputError`. */
export function buildScenario(input: ScenarioInput): Scenario {
  return resolveScenario(draftOf(input, 'scenario'));
}
