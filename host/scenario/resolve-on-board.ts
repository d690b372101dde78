// Whether a scenario's MAC can run on the boards themselves, and how.
import { MAX_LINKS } from '../../boards/nanocul/on-board/feed.js';
import { ENDS_HERE, hashOfName } from '../../boards/nanocul/on-board/plan.js';
import { type BoardTiming, timeBoardSlot } from '../../boards/nanocul/on-board/timing.js';
import { rowOf } from '../../hal/runtime/adjacency.js';
import { isImageMac } from '../../hal/runtime/bank.js';
import type { SlotLayout } from '../../hal/slot-layout.js';
import { type Draft, refuse } from '../io/input/draft.js';
import { whole } from '../io/text/format.js';
import { printable, quote, someOf } from '../io/text/suggest.js';
import { ON_BOARD } from './consumers.js';
import { checkFeatures } from './features.js';
import type { CMac } from './macs/c/c-firmware.js';
import type { MacEntry } from './macs/catalogue.js';
import type { Network } from './network/network.js';
import type { ResolvedBoards } from './resolve-boards.js';
import type { Scenario } from './scenario.js';
import type { BoardsFields } from './schema.js';
import { linksOfRoute } from './traffic/routes.js';

const KEY = ['boards', 'onBoard'];
const MAX_BOARDS = 250;
/** Boards correct their clocks once in a slot at most. */
const MAX_SLOT_US = 2_000_000;

/** Nothing for a MAC that has no C to build for the chip. */
export function sourcedBuild({ firmware }: MacEntry): Required<CMac['build']> | undefined {
  const build = isImageMac(firmware) ? (firmware as CMac).build : undefined;
  return build?.sources && (build as Required<CMac['build']>);
}

export function tunesOnBoard(mac: MacEntry): boolean {
  const module = sourcedBuild(mac)?.program.module;
  return module !== undefined && WebAssembly.Module.imports(module).some(({ name }) => name === 'ms_tune');
}

export function timeOnBoard(
  draft: Draft,
  fields: BoardsFields,
  {
    mac,
    boards,
    network,
    layout,
    payloadBytes,
  }: { mac: MacEntry; boards?: ResolvedBoards; network: Network; layout: SlotLayout; payloadBytes: number },
): BoardTiming | undefined {
  if (!fields.onBoard) {
    if (fields.handlerUs !== undefined)
      refuse(draft, ['boards', 'handlerUs'], 'this is for a MAC on the boards. Add --on-board, or remove it.');
    return undefined;
  }
  if (!sourcedBuild(mac))
    refuse(
      draft,
      KEY,
      `only a MAC with C sources runs on a board, and ${printable(mac.name)} has none. Use --mac ./mac.c, or leave it on the host.`,
    );
  const bare = network.nodeNames.filter((_, node) => !boards?.nodes.includes(node));
  if (!boards || bare.length > 0)
    refuse(
      draft,
      KEY,
      `every node needs a board, and ${someOf(bare.map(quote))} ${bare.length > 1 ? 'have' : 'has'} none. Use --board all=emulated, or name one for each.`,
    );
  const [{ kind, rssiSettleUs }] = boards.settings;
  if (kind === 'rcp') refuse(draft, KEY, 'an RCP keeps its own firmware. Use nanocul or emulated boards.');
  if (boards.nodes.length > MAX_BOARDS)
    refuse(draft, KEY, `at most ${MAX_BOARDS} boards can share their time. Use fewer nodes.`);
  for (const key of ['pace', 'guardUs'] as const)
    if (fields[key] !== undefined && fields[key] !== false)
      refuse(draft, ['boards', key], 'a MAC on the boards keeps its own time. Remove this.');
  const needs = {
    boardCount: boards.nodes.length,
    payloadBytes,
    tunes: tunesOnBoard(mac),
    rssiSettleUs,
    handlerUs: fields.handlerUs ?? 0,
  };
  const timing = timeBoardSlot(layout, needs);
  if (timing.slotUs > MAX_SLOT_US)
    refuse(
      draft,
      KEY,
      `a slot would take ${whole(timing.slotUs / 1000)} ms, and boards keep time for ${whole(MAX_SLOT_US / 1000)}. Use fewer phases.`,
    );
  return timing;
}

/** By link: the receiver's own number for the link on which its packets go on. Nothing if flows differ in that. */
export function onwardLinks({ routes, network: { links } }: Scenario): number[] | undefined {
  const onward: (number | undefined)[] = [];
  for (const flow of routes?.ends.keys() ?? []) {
    const route = routes ? linksOfRoute(routes, links, flow) : [];
    for (const [hop, link] of route.entries()) {
      const next = hop + 1 < route.length ? rowOf(links.outgoing, links.to[link]).indexOf(route[hop + 1]) : ENDS_HERE;
      if ((onward[link] ?? next) !== next) return undefined;
      onward[link] = next;
    }
  }
  return Array.from(links.to, (_, link) => onward[link] ?? ENDS_HERE);
}

/** Throws `InputError` for what the boards cannot honour, and gives warnings. */
export function checkOnBoard(draft: Draft, scenario: Scenario): string[] {
  const { nodes, network, mac, routes, traffic, boards } = scenario;
  const crowded = nodes.find((_, node) => rowOf(network.links.outgoing, node).length > MAX_LINKS);
  if (crowded)
    refuse(draft, KEY, `a board sends on at most ${MAX_LINKS} links, and ${quote(crowded)} has more. List fewer.`);
  if (!onwardLinks(scenario))
    refuse(
      draft,
      ['traffic', 'flows'],
      'a board cannot tell flows apart, and here two share a link and then part. Use traffic.sink, or flows that do not.',
    );
  if (routes && traffic.pattern === 'saturated')
    refuse(
      draft,
      ['traffic', 'pattern'],
      'a board cannot tell flows apart, so it cannot keep them saturated. Use poisson at a high rate.',
    );
  for (const names of [Object.keys(mac.options), mac.firmware?.counters ?? []]) {
    const twin = names.find(
      (name, index) => names.findIndex((other) => hashOfName(other) === hashOfName(name)) < index,
    );
    if (twin)
      refuse(
        draft,
        KEY,
        `a board knows names by their checksum, and ${quote(twin)} shares its own with another. Rename it.`,
      );
  }
  const hasHidden = nodes.some((_, node) => rowOf(scenario.peers, node).length < nodes.length - 1);
  return [
    ...checkFeatures(scenario, ON_BOARD, draft),
    ...(mac.firmware?.invariants
      ? ['invariants are not checked on the boards, whose variables the host cannot see.']
      : []),
    ...(hasHidden && boards?.settings[0].kind === 'nanocul'
      ? [
          'nodes that the scenario keeps apart must be out of range: a board ignores their frames, but senses their collisions.',
        ]
      : []),
  ];
}
