// The forms of `network` that name their nodes: links, positions and files.

import type { Position } from '../../boards/sim/path-loss.js';
import { type Draft, refuse } from '../io/input/draft.js';
import { InputError } from '../io/input/input-error.js';
import { counted } from '../io/text/format.js';
import { quote } from '../io/text/suggest.js';
import type { Notes } from './import/imported.js';
import { endingOf, networkFiles } from './import/loaded.js';
import { type Pair, pairKey } from './network/network.js';
import { missingDirections, type NetworkPlan } from './network/plan.js';
import { addressBook, type NodeName, nameOf } from './node-names.js';
import { radioSchema } from './radio-schema.js';
import { hasFlows } from './resolve-flows.js';
import type { NetworkFields, ScenarioFields } from './schema.js';

type Ends = { readonly from: NodeName; readonly to: NodeName };

function pairsOf(draft: Draft, names: readonly string[], key: 'links' | 'delivery', entries: readonly Ends[]): Pair[] {
  if (entries.length === 0)
    refuse(draft, ['network', key], 'the list is empty. Add an entry such as { from: a, to: b }.');
  const addressOf = addressBook(draft, names);
  const seen = new Set<number>();
  return entries.map(({ from, to }, index): Pair => {
    const path = ['network', key, index];
    const [sender, receiver] = [addressOf(from, [...path, 'from']), addressOf(to, [...path, 'to'])];
    if (sender === receiver)
      refuse(draft, path, `a link from ${quote(nameOf(from))} to itself. Name two different nodes.`);
    if (seen.has(sender * names.length + receiver))
      refuse(draft, path, 'this link is listed twice. Keep one, and add their rates together.');
    seen.add(sender * names.length + receiver);
    return [sender, receiver];
  });
}

function withLinks(draft: Draft, plan: NetworkPlan, { links }: NetworkFields): NetworkPlan {
  return links
    ? { ...plan, links: pairsOf(draft, plan.names, 'links', links), rates: links.map(({ rate }) => rate) }
    : plan;
}

export function planOfLinks(draft: Draft, fields: NetworkFields): NetworkPlan {
  const { nodes = [], links = [], hears = [], delivery } = fields;
  const names = [...new Set([...nodes, ...links.flatMap(({ from, to }) => [from, to])].map(nameOf))];
  const plan = withLinks(draft, { names }, fields);
  const addressOf = addressBook(draft, names);
  const hearing = hears.map(([a, b], index): Pair => {
    const path = ['network', 'hears', index];
    const pair: Pair = [addressOf(a, [...path, 0]), addressOf(b, [...path, 1])];
    return pair[0] === pair[1] ? refuse(draft, path, 'a node cannot hear itself. Name two different nodes.') : pair;
  });
  const directions =
    delivery &&
    pairsOf(draft, names, 'delivery', delivery).map(([from, to], index) => ({
      from,
      to,
      delivery: delivery[index].ratio,
    }));
  return { ...plan, hears: hearing, directions };
}

export function planOfPositions(draft: Draft, { network: fields, radio }: ScenarioFields): NetworkPlan {
  if (!radio) refuse(draft, ['network', 'positions'], 'positions need a radio model. Add radio: { range: 50 }.');
  const written = new Map(
    Object.entries(fields.positions ?? {}).map(([name, [x, y, z = 0]]): [string, Position] => [
      nameOf(name),
      [x, y, z],
    ]),
  );
  const names = [...new Set([...(fields.nodes ?? []).map(nameOf), ...written.keys()])];
  const positions = names.map(
    (name, index) =>
      written.get(name) ?? refuse(draft, ['network', 'nodes', index], 'this node has no position. Give it one.'),
  );
  return withLinks(draft, { names, positions, radio }, fields);
}

export function planOfFile(
  draft: Draft,
  file: string,
  { network: fields, radio, traffic }: ScenarioFields,
): { plan: NetworkPlan; notes: Notes; sha256: string } {
  if (fields.channel !== undefined && endingOf(file) !== 'k7')
    refuse(draft, ['network', 'channel'], 'only a K7 file has channels. Remove this.');
  const imported =
    networkFiles.get(file, fields.channel) ??
    refuse(draft, ['network', 'file'], 'buildScenario reads no files. Use loadScenario.');
  const { lacksRadio, sha256 } = imported;
  const notes = structuredClone(imported.notes);
  let { plan } = imported;
  if (radio) {
    if (!plan.positions) refuse(draft, ['radio'], `a radio model needs positions, and ${file} has none. Remove it.`);
    plan = { names: plan.names, positions: plan.positions, radio };
    notes.assumed.push(`the ${radio.model} model that you gave${lacksRadio ? '' : ", in place of the file's medium"}`);
  } else if (lacksRadio) {
    const { reason, usualRange: range } = lacksRadio;
    if (!range)
      throw new InputError(`${file}: ${reason}. To use only its positions, give a range in metres, as in --range 50.`);
    plan = { ...plan, radio: radioSchema.parse({ model: 'unit-disk', range }) };
    notes.assumed.push(`a range of ${range} m, since ${reason}; --range sets another`);
  }
  if (!plan.links && !fields.links && !hasFlows(traffic))
    notes.assumed.push('a link for each pair that can decode each other, from the earlier node to the later');
  if (!fields.links) return { plan: withoutWeakLinks(plan, fields.minDelivery, notes), notes, sha256 };
  if (plan.isComplete && plan.hears) plan = { ...plan, hears: undefined, directions: missingDirections(plan, []) };
  const linked = withLinks(draft, plan, fields);
  const [unmeasured] = plan.directions && !plan.isComplete ? missingDirections(linked, plan.directions) : [];
  if (unmeasured) {
    const [from, to] = [unmeasured.from, unmeasured.to].map((node) => quote(plan.names[node]));
    notes.assumed.push(
      `perfect delivery where your links need a direction that the file lacks, as from ${from} to ${to}`,
    );
  }
  return { plan: linked, notes, sha256 };
}

/** The ends of a link that is left out still hear each other. */
function withoutWeakLinks(plan: NetworkPlan, minDelivery: number | undefined, notes: Notes): NetworkPlan {
  const { links, directions, rates } = plan;
  if (minDelivery === undefined || !links || !directions) return plan;
  const ratios = new Map(directions.map(({ from, to, delivery }) => [pairKey(from, to), delivery]));
  const isKept = links.map(
    ([a, b]) => Math.min(ratios.get(pairKey(a, b)) ?? 1, ratios.get(pairKey(b, a)) ?? 1) > minDelivery,
  );
  const kept = <Item>(items: readonly Item[]): Item[] => items.filter((_, link) => isKept[link]);
  if (isKept.includes(false))
    notes.skipped.push(`${counted(links.length - kept(links).length, 'link')} no better than minDelivery`);
  return {
    ...plan,
    links: kept(links),
    rates: rates && kept(rates),
    directions: [...directions, ...missingDirections(plan, directions)],
  };
}
