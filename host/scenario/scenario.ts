import type { Fault } from '../../boards/faults/fault.js';
import type { Channel } from '../../boards/faults/lossy-channel.js';
import type { BoardTiming } from '../../boards/nanocul/on-board/timing.js';
import { kindNames } from '../../hal/frame.js';
import type { Options, PerLink } from '../../hal/options.js';
import type { Adjacency } from '../../hal/runtime/adjacency.js';
import { PHY_PROFILES, type PhyName, type PhyProfile } from '../../hal/runtime/phy.js';
import { type SlotTiming, timeSlot } from '../../hal/runtime/slot-timing.js';
import type { SlotLayout } from '../../hal/slot-layout.js';
import { check } from '../io/input/checks.js';
import { type Draft, draftOf, refuse } from '../io/input/draft.js';
import { type Channels, peersOnAnyChannel, resolveChannels } from './channels.js';
import { BOARDS, LINK_LEVEL } from './consumers.js';
import { CURRENT_PROFILES, type CurrentProfile } from './current-profiles.js';
import { checkFeatures } from './features.js';
import { idleFaultWarning, whyIdle } from './idle-faults.js';
import type { Notes } from './import/imported.js';
import type { MacEntry } from './macs/catalogue.js';
import { type Network, type Pair, withClique } from './network/network.js';
import type { NetworkPlan } from './network/plan.js';
import type { Propagation } from './network/site.js';
import { expand } from './override.js';
import { resolveArrivals } from './resolve-arrivals.js';
import { channelOf, phyOf, type ResolvedBoards, resolveBoards } from './resolve-boards.js';
import { resolveFault } from './resolve-faults.js';
import { checkRoom, resolveLevel, resolveMac } from './resolve-mac.js';
import { checkRadioFits, resolveNetwork } from './resolve-network.js';
import { checkOnBoard, timeOnBoard } from './resolve-on-board.js';
import { payloadBytesOf, resolveTraffic } from './resolve-traffic.js';
import type { ScenarioInput } from './scenario-input.js';
import { type BoardsFields, scenarioSchema } from './schema.js';
import type { Routes } from './traffic/routes.js';
import type { Traffic } from './traffic/traffic.js';
import { weakLinkWarnings } from './weak-links.js';

/** A checked scenario, ready to run. */
export interface Scenario {
  readonly nodes: readonly string[];
  readonly links: readonly { readonly from: string; readonly to: string }[];
  /** Empty unless the traffic has a sink or flows. */
  readonly flows: readonly { readonly from: string; readonly to: string; readonly hops: number }[];
  readonly level: 'node' | 'link';
  readonly slots: number;
  readonly runs: number;
  readonly seed: number;
  /** The length of a slot in microseconds. */
  readonly slotUs: number;
  /** What the scenario asks for that a run will not honour, or that can have no effect. */
  readonly warnings: readonly string[];
  /** @internal */
  readonly networkName: string;
  /** @internal */
  readonly network: Network;
  /** @internal The nodes that each node may address. */
  readonly peers: Adjacency;
  /** @internal */
  readonly boards: ResolvedBoards | undefined;
  /** @internal Present if the MAC runs on the boards. It is then `timing` too. */
  readonly onBoard?: BoardTiming;
  /** @internal */
  readonly mac: MacEntry;
  /** @internal A sweep plays each run by itself. */
  readonly firstRun: number;
  /** @internal */
  readonly options: Options;
  /** @internal */
  readonly traffic: Traffic;
  /** @internal A scenario that a trace holds has none. */
  readonly routes?: Routes;
  /** @internal */
  readonly channel: Channel;
  /** @internal */
  readonly channels: Channels;
  /** @internal By number. */
  readonly kindNames: readonly string[];
  /** @internal Where the scenario came from. One that a trace holds has none. */
  readonly origin?: {
    /** Its keys, from which another thread can build it again. */
    readonly keys: unknown;
    readonly plan?: NetworkPlan;
    readonly oneWay: readonly Pair[];
    readonly notes: readonly Notes[];
    /** Of the files that it names. */
    readonly hashes: readonly string[];
  };
  /** @internal */
  readonly propagation?: Propagation;
  /** @internal */
  readonly faults: readonly Fault[];
  /** @internal */
  readonly energy?: CurrentProfile;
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
  checkRadioFits(draft);
  const fields = check(draft, [], scenarioSchema);
  const resolved = resolveNetwork(draft, fields);
  const { nodeNames, links } = resolved.network;
  const { mac, options } = resolveMac(draft, links);
  const level = resolveLevel(draft, mac, resolved.network, fields);
  const boards = resolveBoards(draft, fields.boards, resolved.network, level);
  const { slots, runs, seed, channel, energy, phy = phyOf(boards?.settings) } = fields;
  if (phyOf(boards?.settings) === 'cc1101' && phy !== 'cc1101')
    refuse(draft, ['phy'], 'these boards have a CC1101. Use cc1101, or remove this.');
  const payloadBytes = payloadBytesOf(draft, fields.traffic, phy);
  const layout = mac.layout(options);
  checkRoom(draft, layout, phy);
  const byChannel = resolved.plan?.byChannel;
  const channels = resolveChannels(phy, resolved.network, byChannel, boards && channelOf(boards.settings, phy));
  const onBoard = timeOnBoard(draft, fields.boards, { mac, boards, network: resolved.network, layout, payloadBytes });
  const timing = onBoard ?? timeSlot(layout, PHY_PROFILES[phy], payloadBytes);
  const carrier = { slotUs: timing.slotUs, usableShare: mac.usableShare?.(options) ?? 1 };
  const traffic = resolveTraffic(draft, fields.traffic, resolved, payloadBytes, carrier);
  const [key, problem] = mac.problemWith?.(options, channels, payloadBytes) ?? [];
  if (key && problem) refuse(draft, ['mac', key], problem);
  const { file } = fields.traffic;
  const arrivals = file === undefined ? undefined : resolveArrivals(draft, file, resolved, slots, timing.slotUs);
  const target = { nodes: nodeNames, memory: mac.firmware?.memory ?? {}, phy: PHY_PROFILES[phy], channels };
  const scenario: Scenario = {
    warnings: [
      ...(resolved.warnings ?? []),
      ...(arrivals?.notes.warnings ?? []),
      ...weakLinkWarnings(resolved, traffic),
    ],
    flows: namedFlows(nodeNames, traffic),
    routes: resolved.routes,
    nodes: nodeNames,
    links: Array.from(links.from, (from, link) => ({ from: nodeNames[from], to: nodeNames[links.to[link]] })),
    level,
    slots,
    runs,
    seed,
    slotUs: timing.slotUs,
    networkName: resolved.name,
    network: resolved.network,
    peers: peersOnAnyChannel(
      boards?.isMasked === false ? withClique(resolved.network, boards.nodes) : resolved.network.hearers,
      nodeNames,
      byChannel,
    ),
    boards,
    onBoard,
    mac,
    firstRun: 0,
    options,
    traffic: { ...traffic, ...arrivals?.traffic },
    origin: {
      keys: draft.data,
      plan: resolved.plan,
      oneWay: resolved.oneWay ?? [],
      notes: [resolved.notes ?? [], arrivals?.notes ?? []].flat(),
      hashes: [mac.source, resolved, arrivals].flatMap((source) => source?.sha256 ?? []),
    },
    channel,
    channels,
    kindNames: kindNames(mac.firmware?.kinds),
    propagation: resolved.propagation,
    faults: fields.faults.map((fault, index) => resolveFault(draft, ['faults', index], fault, target)),
    energy: energy && { ...CURRENT_PROFILES[energy.profile], ...energy },
    phy,
    phyProfile: PHY_PROFILES[phy],
    layout,
    timing,
  };
  return { ...scenario, warnings: warningsOf(draft, scenario) };
}

/** @internal */
export function namedFlows(nodes: readonly string[], { flows = [] }: Pick<Traffic, 'flows'>): Scenario['flows'] {
  return flows.map(({ from, to, hops }) => ({ from: nodes[from], to: nodes[to], hops }));
}

const MAX_IDLE_FAULTS = 10;

function warningsOf(draft: Draft, scenario: Scenario): string[] {
  const idle = scenario.faults.flatMap((fault, index) => {
    const reason = whyIdle(scenario, fault);
    return reason ? [{ fault, index, reason }] : [];
  });
  return [
    ...scenario.warnings,
    ...(scenario.mac.warnings ?? []),
    ...(scenario.mac.warningsFor?.(scenario.options, scenario.faults) ?? []),
    ...(scenario.level === 'link' ? checkFeatures(scenario, LINK_LEVEL, draft) : []),
    ...(scenario.onBoard ? checkOnBoard(draft, scenario) : []),
    ...(scenario.boards && !scenario.onBoard && scenario.boards.nodes.length > 1
      ? checkFeatures(scenario, BOARDS, draft)
      : []),
    ...idle
      .slice(0, MAX_IDLE_FAULTS)
      .map(({ fault, index, reason }) => idleFaultWarning(draft.locate(['faults', index]), fault, reason)),
    ...(idle.length > MAX_IDLE_FAULTS ? [`${idle.length - MAX_IDLE_FAULTS} more faults can never act.`] : []),
  ];
}

// The public type is written apart from the schema, so the compiler checks that it has each key of `boards`.
true satisfies keyof BoardsFields extends keyof NonNullable<ScenarioInput['boards']> ? true : false;

/** Checks a scenario and fills in its defaults. Throws `InputError`. */
export function buildScenario(input: ScenarioInput): Scenario {
  return resolveScenario(draftOf(input, 'scenario'));
}

/** @internal A user's MAC may have an option of the same name and another meaning. */
export function fixedActivation({ mac, options }: Scenario): PerLink | undefined {
  return mac.options.activation?.type === 'perLink' ? (options.activation as PerLink | undefined) : undefined;
}
