import { existsSync } from 'node:fs';
import { InputError } from '../input/input-error.js';
import { readTextFile } from '../input/text-file.js';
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

export function applyOverrides(written: Draft, overrides: readonly Override[]): Draft {
  let draft = expand(written);
  for (const change of overrides) {
    const rival = RIVALS.get(change.path.join('.'));
    if (rival && valueAt(draft.data, rival) !== undefined)
      draft = override(draft, { ...change, path: rival, value: undefined });
    draft = override(draft, change);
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
