import { existsSync } from 'node:fs';
import { InputError } from '../input/input-error.js';
import { readTextFile } from '../input/text-file.js';
import { macNamed } from '../macs/catalogue.js';
import { isPresetName } from '../network/presets.js';
import { type Draft, draftOf, expand, type Override, override, valueAt } from './draft.js';
import { presetAdvice } from './resolve-network.js';
import { resolveScenario, type Scenario } from './scenario.js';

export async function loadDraft(source: string): Promise<Draft> {
  if (isPresetName(source)) return draftOf({ network: { preset: source } }, source);
  if (!/[./\\]/.test(source) && !existsSync(source)) {
    throw new InputError(`${source}: no such file or preset. ${presetAdvice(source)}`);
  }
  const [text, { parseDraft }] = await Promise.all([readTextFile(source), import('./yaml-draft.js')]);
  return parseDraft(text, source);
}

/** Two keys that say the same thing: overriding one removes the other. */
const RIVALS = new Map([
  ['traffic.load', ['traffic', 'rate']],
  ['traffic.rate', ['traffic', 'load']],
]);

/** The keys that `change` makes void: a rival, or those options of the MAC that its replacement lacks. */
function voidedBy({ path, value }: Override, { data }: Draft): (readonly string[])[] {
  const key = path.join('.');
  const rival = RIVALS.get(key);
  if (rival) return [rival];
  const [before, after] = [macNamed(valueAt(data, ['mac', 'name'])), macNamed(value)];
  if (key !== 'mac.name' || !before || !after) return [];
  return Object.keys(before.options).flatMap((option) => (option in after.options ? [] : [['mac', option]]));
}

export function applyOverrides(written: Draft, overrides: readonly Override[]): Draft {
  let draft = expand(written);
  for (const change of overrides) {
    for (const path of voidedBy(change, draft)) {
      if (valueAt(draft.data, path) !== undefined) draft = override(draft, { ...change, path, value: undefined });
    }
    draft = expand(override(draft, change));
  }
  return draft;
}

/**
 * Reads a YAML or JSON file, or names a preset. `overrides` replaces values by their dotted keys, as in
 * `{ 'traffic.load': 0.7 }`. Rejects with `InputError`.
 */
export async function loadScenario(
  source: string,
  overrides: Readonly<Record<string, unknown>> = {},
): Promise<Scenario> {
  const changes = Object.entries(overrides).map(([key, value]) => ({ path: key.split('.'), value, origin: key }));
  return resolveScenario(applyOverrides(await loadDraft(source), changes));
}
