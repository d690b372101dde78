import { existsSync, realpathSync } from 'node:fs';
import type { BoardSettings } from '../../boards/board.js';
import { BOARD_KINDS, isBoardKind } from '../../boards/kinds.js';
import { bandOf } from '../../boards/nanocul/tuning.js';
import { rowOf } from '../../hal/runtime/adjacency.js';
import { PHY_CHANNELS, type PhyName } from '../../hal/runtime/phy.js';
import { check, section } from '../io/input/checks.js';
import { type Draft, draftOf, type Path, refuse } from '../io/input/draft.js';
import { listOf, quote } from '../io/text/suggest.js';
import type { Network } from './network/network.js';
import { addressBook } from './node-names.js';
import { type BoardsFields, ownBoardSettings } from './schema.js';

export interface ResolvedBoards {
  /** The node that each board plays. */
  readonly nodes: readonly number[];
  readonly settings: readonly BoardSettings[];
  readonly isMasked: boolean;
  /** Whether one board should hear another. */
  readonly hears: (listener: number, sender: number) => boolean;
}

export const BOARD_DEFAULTS = {
  flowControl: 'none',
  power: 0,
  timeoutMs: 200,
  channel: 26,
  frequency: 868.3,
  carrierSense: -80,
  rssiSettleUs: 500,
} as const;
const EVERY_NODE = 'all';

export function phyOf(settings: readonly BoardSettings[] = []): PhyName {
  return settings.length > 0 ? BOARD_KINDS[settings[0].kind].phy : '802.15.4';
}

/** The channel on which the boards begin each slot. */
export function channelOf([{ kind, channel }]: readonly BoardSettings[], phy: PhyName): number {
  return BOARD_KINDS[kind].tunedBy === 'channel' ? channel : PHY_CHANNELS[phy].usual;
}

/** `KIND:PORT`, then any settings of this board alone: `rcp:/dev/ttyUSB0,baud=115200`. */
function parseSpec(draft: Draft, path: Path, spec: string, shared: BoardsFields): BoardSettings {
  const [address, ...assignments] = spec.split(',').map((part) => part.trim());
  const [, kind, port] = /^([^:]*):?(.*)$/s.exec(address) ?? [];
  if (!isBoardKind(kind) || (port === '') !== (kind === 'emulated')) {
    const forms = Object.keys(BOARD_KINDS).map((name) => (name === 'emulated' ? name : `${name}:PORT`));
    refuse(draft, path, `${quote(spec)} names no board. Use ${listOf(forms)}, as in rcp:/dev/ttyACM0.`);
  }
  const pairs = assignments.map((assignment) => {
    const [key, text = ''] = assignment.split('=').map((part) => part.trim());
    return [key, /^(true|false)$/.test(text) ? text === 'true' : /^-?\d+(\.\d+)?$/.test(text) ? Number(text) : text];
  });
  const own = check(draftOf(Object.fromEntries(pairs), draft.locate(path)), [], section(ownBoardSettings));
  const { nodes: _, mask: __, onBoard: ___, handlerUs: ____, ...common } = shared;
  const settings = {
    kind,
    port: port || 'the emulator',
    baud: BOARD_KINDS[kind].baud,
    ...BOARD_DEFAULTS,
    ...common,
    ...own,
  };
  if (!bandOf(settings.frequency)) {
    refuse(
      draft,
      own.frequency === undefined ? ['boards', 'frequency'] : path,
      'the CC1101 has no such band. Use 300 to 348, 387 to 464, or 779 to 928 MHz.',
    );
  }
  if (BOARD_KINDS[kind].tunedBy === 'channel') {
    const idle = ['frequency', 'carrierSense'].find((key) => key in own);
    if (idle) refuse(draft, path, `${kind} boards have no ${idle}. Remove it.`);
    if (settings.pace) refuse(draft, ['boards', 'pace'], `${kind} boards have no duty-cycle limit to keep. Remove it.`);
  }
  return settings;
}

/** The boards in `boards.nodes`, whatever their names. */
export function resolveBoardSettings(
  draft: Draft,
  fields: BoardsFields,
  pathOf: (node: string) => Path = (node: string): Path => ['boards', 'nodes', node],
): BoardSettings[] {
  const owners = new Map<string, string>();
  const all = Object.entries(fields.nodes).map(([node, spec]) => ({
    ...parseSpec(draft, pathOf(node), spec, fields),
    node,
  }));
  for (const { node, kind, port } of all) {
    if (kind !== all[0].kind)
      refuse(draft, pathOf(node), `${kind} and ${all[0].kind} boards cannot hear each other. Use one kind.`);
    if (kind === 'emulated') continue;
    const device = existsSync(port) ? realpathSync(port) : port;
    const owner = owners.get(device);
    if (owner !== undefined)
      refuse(draft, pathOf(node), `${quote(port)} is already the port of ${quote(owner)}. Give each node its own.`);
    owners.set(device, node);
  }
  return all;
}

export function resolveBoards(
  draft: Draft,
  fields: BoardsFields,
  { nodeNames, hearers }: Network,
  level: 'node' | 'link',
): ResolvedBoards | undefined {
  const [first] = Object.keys(fields.nodes);
  if (first === undefined) return undefined;
  if (level === 'link')
    refuse(draft, ['boards', 'nodes', first], 'link level has no radios. Use a MAC at node level, or no board.');
  const { [EVERY_NODE]: forAll, ...named } = fields.nodes;
  const coversAll = forAll !== undefined && !nodeNames.includes(EVERY_NODE);
  const specs = coversAll ? { ...Object.fromEntries(nodeNames.map((name) => [name, forAll])), ...named } : fields.nodes;
  const pathOf = (node: string): Path => ['boards', 'nodes', Object.hasOwn(fields.nodes, node) ? node : EVERY_NODE];
  const addressOf = addressBook(draft, nodeNames);
  const nodes = Object.keys(specs).map((name) => addressOf(name, pathOf(name)));
  const hears = (listener: number, sender: number): boolean =>
    !fields.mask || rowOf(hearers, nodes[sender]).includes(nodes[listener]);
  return {
    nodes,
    settings: resolveBoardSettings(draft, { ...fields, nodes: specs }, pathOf),
    isMasked: fields.mask,
    hears,
  };
}
