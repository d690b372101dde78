import { basename } from 'node:path';
import { senseLevelOf } from '../../boards/sim/path-loss.js';
import { MAX_NODES } from '../../hal/frame.js';
import { type Draft, isFields, type Path, placed, refuse, valueAt } from '../io/input/draft.js';
import { LIMITS, pastLimit } from '../io/input/limits.js';
import { didYouMean, listOf, quote } from '../io/text/suggest.js';
import type { Notes } from './import/imported.js';
import { leastConflictPairs } from './network/conflict-graph.js';
import type { Network, Pair } from './network/network.js';
import { type BuiltNetwork, buildPlan, type NetworkPlan } from './network/plan.js';
import { MESH_PRESET, PRESET_NAMES, PRESETS, type Preset, SHAPE_PRESET, SHAPES } from './network/presets.js';
import { fromConflictGraph, mesh } from './network/shapes.js';
import { planOfFile, planOfLinks, planOfPositions } from './network-plan.js';
import { radioSchema } from './radio-schema.js';
import { hasFlows, type RoutedNetwork, resolveFlows } from './resolve-flows.js';
import type { NetworkFields, ScenarioFields } from './schema.js';

export interface ResolvedNetwork extends BuiltNetwork {
  readonly name: string;
  readonly presetTraffic?: Preset['traffic'];
  /** Routes keep to its links, and do not make their own. */
  readonly hasFixedLinks?: boolean;
  readonly warnings?: readonly string[];
  /** For the forms that name their nodes. */
  readonly plan?: NetworkPlan;
  /** For a file. */
  readonly notes?: Notes;
  readonly sha256?: string;
}

/** Each form, with the other keys that may go with it. */
const FORMS: Readonly<Record<string, readonly string[]>> = {
  preset: [],
  mesh: [],
  conflicts: [],
  file: ['links', 'channel', 'minDelivery'],
  positions: ['links', 'nodes', 'minDelivery'],
  links: ['nodes', 'hears', 'delivery'],
};

const KEYS_WITHOUT_PLACES = ['preset', 'mesh', 'conflicts', 'links', ...FORMS.links];

/** It comes before the check of the keys, which would only list those of the default model. */
export function checkRadioFits(draft: Draft): void {
  const [network, radio] = ['network', 'radio'].map((key) => valueAt(draft.data, [key]));
  if (!isFields(network) || !isFields(radio)) return;
  const keysOf = (section: object): string[] =>
    Object.entries(section).flatMap(([key, value]) => (value === undefined ? [] : key));
  if (keysOf(network).every((key) => KEYS_WITHOUT_PLACES.includes(key))) {
    refuse(
      draft,
      ['radio'],
      'a radio model needs positions, and this network has none. Use a file of id, x and y, or network.positions; or remove this.',
    );
  }
  const own = radioSchema.options.find(({ shape }) => shape.model.value === radio.model);
  for (const key of keysOf(radio)) {
    const other = radioSchema.options.find(({ shape }) => Object.hasOwn(shape, key))?.shape.model.value;
    if (!own || !other || Object.hasOwn(own.shape, key)) continue;
    refuse(
      draft,
      ['radio', key],
      `this belongs to the ${other} model, and the model here is ${radio.model}. Change that, as with --set radio=${other}, or remove this.`,
    );
  }
}

export function resolveNetwork(draft: Draft, all: ScenarioFields): RoutedNetwork {
  const given = Object.entries(all.network).flatMap(([key, value]) => (value === undefined ? [] : key));
  const form = Object.keys(FORMS).find((key) => given.includes(key));
  const stray = given.find((key) => key !== form && !FORMS[form ?? '']?.includes(key));
  if (stray && stray in FORMS)
    refuse(draft, ['network', stray], `the network is already given by ${form}. Keep one of the two.`);
  if (stray) {
    const owners = listOf(Object.keys(FORMS).filter((key) => FORMS[key].includes(stray)));
    refuse(draft, ['network', stray], `this goes with ${owners}, and no other form. Use that, or remove it.`);
  }
  if (all.radio?.model === 'log-distance' && (all.radio.floor ?? -Infinity) > senseLevelOf(all.radio)) {
    const level = senseLevelOf(all.radio);
    refuse(draft, ['radio', 'floor'], `radios notice frames down to ${level} dBm. Use less, such as ${level - 15}.`);
  }
  const resolved = resolveFlows(draft, all.traffic, fromForm(draft, all));
  if (leastConflictPairs(resolved.network) > LIMITS.conflictPairs) {
    refuse(
      draft,
      ['network'],
      pastLimit(
        LIMITS.conflictPairs,
        'pairs of conflicting links',
        'Use a sparser network, or --sink, so that only the routes become links.',
      ).message,
    );
  }
  return resolved;
}

function fromForm(draft: Draft, all: ScenarioFields): ResolvedNetwork {
  const { network: fields, seed } = all;
  const built = (name: string, plan: NetworkPlan, notes?: Notes): ResolvedNetwork => ({
    name,
    plan,
    hasFixedLinks: plan.links !== undefined,
    warnings: [...(notes?.warnings ?? []), ...idleMinDelivery(fields, plan)],
    ...placed(draft, ['network'], () => buildPlan(plan, seed, fields.minDelivery, hasFlows(all.traffic))),
  });
  if (fields.preset !== undefined) return fromPreset(draft, fields.preset);
  if (fields.mesh) return fromMesh(draft, ['network', 'mesh'], fields.mesh.rows, fields.mesh.columns);
  if (fields.conflicts)
    return { name: 'conflict graph', network: fromConflicts(draft, fields.conflicts), hasFixedLinks: true };
  if (fields.file !== undefined) {
    const { plan, ...source } = planOfFile(draft, fields.file, all);
    return { ...built(basename(fields.file), plan, source.notes), ...source };
  }
  if (fields.positions) return built('positions', planOfPositions(draft, all));
  if (fields.links) return built('link list', planOfLinks(draft, fields));
  return refuse(draft, ['network'], `no network is given. Add ${listOf(Object.keys(FORMS))}.`);
}

function idleMinDelivery({ minDelivery, links }: NetworkFields, { radio, directions }: NetworkPlan): string[] {
  if (minDelivery === undefined) return [];
  if (links) return ['network.minDelivery does nothing where you list the links. Remove one of the two.'];
  const isGraded = radio
    ? radio.model === 'unit-disk' && radio.edgeDelivery * radio.sendSuccess < 1
    : directions !== undefined;
  return isGraded ? [] : ['network.minDelivery does nothing, since this network has no delivery ratios. Remove it.'];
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
  const [, shape, count] = SHAPE_PRESET.exec(name) ?? [];
  if (shape) return { name, network: fromShape(draft, path, shape as keyof typeof SHAPES, Number(count)) };
  const preset = PRESETS.get(name);
  if (preset)
    return { name, network: preset.build(), presetTraffic: preset.traffic, hasFixedLinks: preset.isConflictGraph };
  return refuse(draft, path, `no preset is called ${quote(name)}. ${presetAdvice(name)}`);
}

export function presetAdvice(name: string): string {
  return `${didYouMean(name, PRESET_NAMES)}The presets are ${[...PRESETS.keys()].join(', ')}, line-N, star-N, tree-N and mesh-RxC.`;
}

function fromShape(draft: Draft, path: Path, shape: keyof typeof SHAPES, count: number): Network {
  if (count < 2) refuse(draft, path, `a ${shape} of ${count} has no link. Use at least ${shape}-2.`);
  checkNodeCount(draft, path, count);
  if (shape === 'star' && (count * (count - 1)) / 2 > LIMITS.hearingPairs)
    refuse(draft, path, pastLimit(LIMITS.hearingPairs, 'pairs of nodes hear each other').message);
  return SHAPES[shape](count);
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
