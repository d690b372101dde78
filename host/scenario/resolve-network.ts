import type { Position } from '../../boards/sim/path-loss.js';
import { MAX_NODES } from '../../hal/frame.js';
import { didYouMean, listOf, quote } from '../input/suggest.js';
import { buildNetwork, type Network, type Pair } from '../network/network.js';
import { MESH_PRESET, PRESET_NAMES, PRESETS, type Preset } from '../network/presets.js';
import { fromConflictGraph, mesh } from '../network/shapes.js';
import { type Propagation, siteOf } from '../network/site.js';
import { type Draft, type Path, placed, refuse } from './draft.js';
import { addressBook, nameOf } from './node-names.js';
import type { NetworkFields, ScenarioFields } from './schema.js';

export interface ResolvedNetwork {
  readonly name: string;
  readonly network: Network;
  readonly presetTraffic?: Preset['traffic'];
  /** Without it, frames cross the plain bus. */
  readonly propagation?: Propagation;
}

const FORMS = ['preset', 'mesh', 'conflicts', 'positions', 'links'] as const;

export function resolveNetwork(draft: Draft, { network: fields, radio, seed }: ScenarioFields): ResolvedNetwork {
  const [form, second] = FORMS.filter((key) => fields[key] !== undefined);
  if (second && !(form === 'positions' && second === 'links')) {
    refuse(draft, ['network', second], `the network is already given by ${form}. Keep one of the two.`);
  }
  if (fields.hears && form !== 'links') {
    refuse(draft, ['network', 'hears'], 'this goes with links, and no other form. Add them, or remove it.');
  }
  if (radio && !fields.positions)
    refuse(draft, ['radio'], 'a radio model needs network.positions. Add them, or remove it.');
  if (fields.positions) return fromPositions(draft, fields.positions, fields.links, radio, seed);
  if (fields.preset !== undefined) return fromPreset(draft, fields.preset);
  if (fields.mesh) return fromMesh(draft, ['network', 'mesh'], fields.mesh.rows, fields.mesh.columns);
  if (fields.conflicts) return { name: 'conflict graph', network: fromConflicts(draft, fields.conflicts) };
  if (fields.links) return { name: 'link list', network: fromLinks(draft, fields.links, fields.hears ?? []) };
  return refuse(draft, ['network'], `no network is given. Add ${listOf(FORMS)}.`);
}

function checkNodeCount(draft: Draft, path: Path, count: number): void {
  if (count <= MAX_NODES) return;
  const [needed, allowed] = [count, MAX_NODES].map((value) => value.toLocaleString('en-US'));
  refuse(draft, path, `this needs ${needed} nodes, but short addresses allow ${allowed}. Use a smaller network.`);
}

function fromPreset(draft: Draft, name: string): ResolvedNetwork {
  const path = ['network', 'preset'];
  const size = MESH_PRESET.exec(name);
  if (size) return fromMesh(draft, path, Number(size[1]), Number(size[2]));
  const preset = PRESETS.get(name);
  if (preset) return { name, network: preset.build(), presetTraffic: preset.traffic };
  return refuse(draft, path, `no preset is called ${quote(name)}. ${presetAdvice(name)}`);
}

export function presetAdvice(name: string): string {
  return `${didYouMean(name, PRESET_NAMES)}The presets are ${[...PRESETS.keys()].join(', ')} and mesh-RxC.`;
}

function fromMesh(draft: Draft, path: Path, rows: number, columns: number): ResolvedNetwork {
  if (!(rows * columns >= 2)) refuse(draft, path, `a ${rows}×${columns} mesh has no link. Use at least 1×2.`);
  checkNodeCount(draft, path, rows * columns);
  return { name: `mesh-${rows}x${columns}`, network: mesh(rows, columns) };
}

function fromConflicts(draft: Draft, { links, pairs }: NonNullable<NetworkFields['conflicts']>): Network {
  checkNodeCount(draft, ['network', 'conflicts', 'links'], 2 * links);
  const conflicts = pairs.map(([i, j], index): Pair => {
    const path = ['network', 'conflicts', 'pairs', index];
    if (Math.max(i, j) > links) refuse(draft, path, `there is no link ${Math.max(i, j)}. Use 1 to ${links}.`);
    if (i === j) refuse(draft, path, `link ${i} cannot conflict with itself. Name two different links.`);
    return [i - 1, j - 1];
  });
  return fromConflictGraph(links, conflicts);
}

type LinkFields = NonNullable<NetworkFields['links']>;

function listedLinks(draft: Draft, names: readonly string[], links: LinkFields): Pair[] {
  if (links.length === 0) {
    refuse(draft, ['network', 'links'], 'the list is empty. Add a link such as { from: a, to: b }.');
  }
  const addressOf = addressBook(draft, names);
  const seen = new Set<number>();
  return links.map(({ from, to }, index): Pair => {
    const path = ['network', 'links', index];
    const [sender, receiver] = [addressOf(from, [...path, 'from']), addressOf(to, [...path, 'to'])];
    if (sender === receiver)
      refuse(draft, path, `a link from ${quote(nameOf(from))} to itself. Name two different nodes.`);
    const key = sender * names.length + receiver;
    if (seen.has(key)) refuse(draft, path, 'this link is listed twice. Keep one, and add their rates together.');
    seen.add(key);
    return [sender, receiver];
  });
}

function fromLinks(draft: Draft, links: LinkFields, hears: NonNullable<NetworkFields['hears']>): Network {
  const names = [...new Set(links.flatMap(({ from, to }) => [nameOf(from), nameOf(to)]))];
  checkNodeCount(draft, ['network', 'links'], names.length);
  const linkPairs = listedLinks(draft, names, links);
  const addressOf = addressBook(draft, names);
  const hearingPairs = hears.map(([a, b], index): Pair => {
    const path = ['network', 'hears', index];
    const pair: Pair = [addressOf(a, [...path, 0]), addressOf(b, [...path, 1])];
    if (pair[0] === pair[1]) refuse(draft, path, 'a node cannot hear itself. Name two different nodes.');
    return pair;
  });
  return buildNetwork(names, linkPairs, hearingPairs);
}

function fromPositions(
  draft: Draft,
  written: NonNullable<NetworkFields['positions']>,
  listed: LinkFields | undefined,
  radio: ScenarioFields['radio'],
  seed: number,
): ResolvedNetwork {
  if (!radio) refuse(draft, ['network', 'positions'], 'positions need a radio model. Add radio: { range: 50 }.');
  const names = Object.keys(written).map(nameOf);
  checkNodeCount(draft, ['network', 'positions'], names.length);
  const positions = Object.values(written).map(([x, y, z = 0]): Position => [x, y, z]);
  const site = placed(draft, ['network'], () => siteOf(positions, radio, seed));
  const isMutual = ([one, other]: Pair): boolean => site.canDecode(one, other) && site.canDecode(other, one);
  const links = listed ? listedLinks(draft, names, listed) : site.hearing.filter(isMutual);
  if (links.length === 0) refuse(draft, ['radio'], 'no two nodes can decode each other. Use a longer range.');
  const far = links.findIndex((link) => !isMutual(link));
  if (far >= 0) refuse(draft, ['network', 'links', far], 'these two cannot decode each other. Move them closer.');
  const network = { ...buildNetwork(names, links, site.hearing), places: positions.map(([x, y]): Pair => [x, y]) };
  return { name: `${radio.model} site`, network, propagation: site.propagation };
}
