import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { InputError } from '../input/input-error.js';
import { readTextFile } from '../input/text-file.js';
import { macNamed } from '../macs/catalogue.js';
import { isFirmwarePath, loadFirmwareAmong } from '../macs/loaded.js';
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
  return withPathsFrom(dirname(source), expand(parseDraft(text, source)));
}

/** A file names other files relative to itself. */
function withPathsFrom(folder: string, draft: Draft): Draft {
  const paths = [
    ['mac', 'file'],
    ['mac', 'name'],
  ].filter((path) => isFirmwarePath(valueAt(draft.data, path)));
  return paths.reduce((changed, path) => {
    const file = valueAt(draft.data, path) as string;
    const value = isAbsolute(file) ? file : join(folder, file);
    return { ...override(changed, { path, value, origin: '' }), locate: draft.locate };
  }, draft);
}

/** Loads the files that a draft names, and those among values that will override it. */
export async function loadNamedFiles(
  { data }: Draft,
  overrides: readonly Pick<Override, 'path' | 'value'>[] = [],
): Promise<void> {
  const values = overrides.filter(({ path }) => path[0] === 'mac').map(({ value }) => value);
  await loadFirmwareAmong([valueAt(data, ['mac', 'file']), valueAt(data, ['mac', 'name']), ...values]);
}

export async function loadAndResolve(source: string, overrides: readonly Override[]): Promise<Scenario> {
  const draft = await loadDraft(source);
  await loadNamedFiles(draft, overrides);
  return resolveScenario(applyOverrides(draft, overrides));
}

/** Two keys that say the same thing: overriding one removes the other. */
const RIVALS = new Map([
  ['traffic.load', ['traffic', 'rate']],
  ['traffic.rate', ['traffic', 'load']],
  ['mac.name', ['mac', 'file']],
  ['mac.file', ['mac', 'name']],
]);

/** The keys that `change` makes void: a rival, or those options of the MAC that its replacement lacks. */
function voidedBy({ path, value }: Override, { data }: Draft): (readonly string[])[] {
  const key = path.join('.');
  const rival = RIVALS.get(key);
  if (!rival) return [];
  const [before, after] = [macNamed(valueAt(data, ['mac', 'file']) ?? valueAt(data, ['mac', 'name'])), macNamed(value)];
  if (path[0] !== 'mac' || !before || !after) return [rival];
  return [
    rival,
    ...Object.keys(before.options).flatMap((option) => (option in after.options ? [] : [['mac', option]])),
  ];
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
  return loadAndResolve(source, changes);
}
