import { existsSync, realpathSync } from 'node:fs';
import type { BoardSettings } from '../../boards/board.js';
import { listOf, quote } from '../input/suggest.js';
import { check, section } from './checks.js';
import { type Draft, draftOf, type Path, refuse } from './draft.js';
import { addressBook } from './node-names.js';
import { type BoardsFields, ownBoardSettings } from './schema.js';

export interface ResolvedBoards {
  /** The node that each board plays. */
  readonly nodes: readonly number[];
  readonly settings: readonly BoardSettings[];
  readonly isMasked: boolean;
}

const DEFAULTS = { rcp: { baud: 460_800 } } as const;
const KINDS = Object.keys(DEFAULTS);

/** `KIND:PORT`, then any settings of this board alone: `rcp:/dev/ttyUSB0,baud=115200`. */
function parseSpec(draft: Draft, path: Path, spec: string, shared: BoardsFields): BoardSettings {
  const [address, ...assignments] = spec.split(',').map((part) => part.trim());
  const [, kind, port] = /^([^:]*):?(.*)$/s.exec(address) ?? [];
  if (!KINDS.includes(kind) || port === '') {
    const forms = listOf(KINDS.map((known) => `${known}:PORT`));
    refuse(draft, path, `${quote(spec)} names no board. Use ${forms}, as in rcp:/dev/ttyACM0.`);
  }
  const pairs = assignments.map((assignment) => {
    const [key, text = ''] = assignment.split('=').map((part) => part.trim());
    return [key, /^-?\d+$/.test(text) ? Number(text) : text];
  });
  const own = check(draftOf(Object.fromEntries(pairs), draft.locate(path)), [], section(ownBoardSettings));
  const { nodes: _, mask: __, ...settings } = shared;
  const defaults = {
    ...DEFAULTS[kind as keyof typeof DEFAULTS],
    flowControl: 'none',
    power: 0,
    timeoutMs: 200,
  } as const;
  return { kind, port, ...defaults, ...settings, ...own };
}

/** The boards in `boards.nodes`, whatever their names. */
export function resolveBoardSettings(draft: Draft, fields: BoardsFields): BoardSettings[] {
  const owners = new Map<string, string>();
  return Object.entries(fields.nodes).map(([node, spec]) => {
    const path = ['boards', 'nodes', node];
    const settings = parseSpec(draft, path, spec, fields);
    const device = existsSync(settings.port) ? realpathSync(settings.port) : settings.port;
    const owner = owners.get(device);
    if (owner !== undefined) {
      refuse(draft, path, `${quote(settings.port)} is already the port of ${quote(owner)}. Give each node its own.`);
    }
    owners.set(device, node);
    return { ...settings, node };
  });
}

export function resolveBoards(
  draft: Draft,
  fields: BoardsFields,
  nodeNames: readonly string[],
  level: 'node' | 'link',
): ResolvedBoards | undefined {
  const names = Object.keys(fields.nodes);
  if (names.length === 0) return undefined;
  const addressOf = addressBook(draft, nodeNames);
  const nodes = names.map((name) => {
    const path = ['boards', 'nodes', name];
    const node = addressOf(name, path);
    if (level === 'link') refuse(draft, path, 'link level has no radios. Use a MAC at node level, or no board.');
    return node;
  });
  return { nodes, settings: resolveBoardSettings(draft, fields), isMasked: fields.mask };
}
