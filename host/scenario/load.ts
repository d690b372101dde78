import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { type Draft, draftOf, placeOf, valueAt } from '../io/input/draft.js';
import { InputError } from '../io/input/input-error.js';
import { LIMITS } from '../io/input/limits.js';
import { readTextFile } from '../io/input/text-file.js';
import { endingOf, isNetworkFile, NETWORK_KINDS, networkFiles, trafficFiles } from './import/loaded.js';
import { BUILD_KEYS } from './macs/c/settings.js';
import { isCPath, isFirmwarePath, loadFirmwareAmong } from './macs/loaded.js';
import { isPresetName } from './network/presets.js';
import { expand, type Override, override } from './override.js';
import { keysOfMac } from './resolve-mac.js';
import { presetAdvice } from './resolve-network.js';
import { resolveScenario, type Scenario } from './scenario.js';

export async function loadDraft(source: string): Promise<Draft> {
  if (isPresetName(source) || (isPresetName(source.toLowerCase()) && !existsSync(source)))
    return draftOf({ network: { preset: source } }, source);
  if (isNetworkFile(source))
    return {
      data: { network: { file: source } },
      locate: (path) => (path[0] === 'network' ? source : placeOf(source, path)),
    };
  if (isFirmwarePath(source))
    throw new InputError(`${source}: this is firmware. Name a scenario first, and then --mac ${source}.`);
  if (!/[./\\]/.test(source) && !existsSync(source)) {
    throw new InputError(`${source}: no such file or preset. ${presetAdvice(source)}`);
  }
  const [text, { parseDraft }] = await Promise.all([readTextFile(source, LIMITS.jsonBytes), import('./yaml-draft.js')]);
  if (!/^(ya?ml|json)$/.test(endingOf(source)) && !/(^|[{,])\s*["']?network["']?\s*:/m.test(text))
    throw new InputError(
      `${source}: this is no kind of file that minislot reads. Use a scenario (.yaml, .json), ${NETWORK_KINDS}.`,
    );
  const draft = expand(parseDraft(text, source));
  // A file names other files relative to itself.
  return withFiles(draft, (file) => (isAbsolute(file) ? file : join(dirname(source), file)));
}

/** The same draft, with each file that it names replaced. */
export function withFiles(
  draft: Draft,
  replace: (file: string, section: 'mac' | 'build' | 'network' | 'traffic') => string,
): Draft {
  const paths = [
    ['mac', 'name'],
    ['mac', 'file'],
    ['network', 'file'],
    ['traffic', 'file'],
  ] as const;
  const isC = ['name', 'file'].some((key) => isCPath(valueAt(draft.data, ['mac', key])));
  const listed = (isC ? ['sources', 'includes'] : []).flatMap((key) => {
    const list = valueAt(draft.data, ['mac', key]);
    return Array.isArray(list) ? list.map((_, index) => ['mac', key, String(index)] as const) : [];
  });
  return [...paths, ...listed].reduce((changed, path) => {
    const file = valueAt(draft.data, path);
    if (typeof file !== 'string' || (path[1] === 'name' && !isFirmwarePath(file))) return changed;
    return {
      ...override(changed, { path, value: replace(file, path.length > 2 ? 'build' : path[0]), origin: '' }),
      locate: draft.locate,
    };
  }, draft);
}

/** Loads the files that a draft names, and those among the values that will override it. */
export async function loadNamedFiles(
  { data }: Draft,
  overrides: readonly Pick<Override, 'path' | 'value'>[] = [],
): Promise<void> {
  const overridden = (...path: string[]): unknown[] =>
    overrides
      .filter((change) => change.path.every((step, depth) => step === path[depth]))
      .map((change) => valueAt(expand(override(draftOf({}, ''), { ...change, origin: '' })).data, path));
  const valuesOf = (...path: string[]): unknown[] =>
    overridden(...path).length > 0 ? overridden(...path) : [valueAt(data, path)];
  const filesOf = (section: string): string[] => valuesOf(section, 'file').filter((file) => typeof file === 'string');
  const replacements = ['file', 'name'].flatMap((key) => overridden('mac', key));
  // A MAC that is replaced is read only to learn which options were its own, so its file may be gone.
  const written = ['file', 'name']
    .map((key) => valueAt(data, ['mac', key]))
    .filter((file) => replacements.length === 0 || existsSync(String(file)));
  await loadFirmwareAmong([...written, ...replacements]);
  for (const file of filesOf('traffic')) await trafficFiles.load(file);
  for (const file of filesOf('network')) {
    for (const channel of valuesOf('network', 'channel'))
      await networkFiles.load(file, typeof channel === 'number' ? channel : undefined);
  }
}

export async function loadAndResolve(source: string, overrides: readonly Override[]): Promise<Scenario> {
  const draft = await loadDraft(source);
  await loadNamedFiles(draft, overrides);
  return resolveScenario(applyOverrides(draft, overrides));
}

/** Keys that say the same thing: overriding one removes the others. */
const RIVALS = [
  ['traffic.load', 'traffic.rate', 'traffic.perSecond'],
  ['mac.name', 'mac.file'],
];

/** The keys that `change` makes void: a rival, or those options of the MAC that its replacement lacks. */
function voidedBy({ path, value }: Override, draft: Draft): (readonly string[])[] {
  const key = path.join('.');
  const rivals = RIVALS.find((keys) => keys.includes(key))?.flatMap((other) =>
    other === key ? [] : [other.split('.')],
  );
  if (!rivals) return [];
  if (path[0] !== 'mac') return rivals;
  const written = valueAt(draft.data, ['mac', 'file']) ?? valueAt(draft.data, ['mac', 'name']);
  const [before = isCPath(written) ? BUILD_KEYS : [], after] = [written, value].map((name) => keysOfMac(name, draft));
  return [...rivals, ...before.flatMap((option) => (!after || after.includes(option) ? [] : [['mac', option]]))];
}

/** One would void the other, and a sweep would label its rows with loads that were never played. */
function refuseSecondLoad(overrides: readonly Override[]): void {
  const loads = overrides.filter(({ path, value }) => value !== undefined && RIVALS[0].includes(path.join('.')));
  const [perSecond, other] = [true, false].map((wanted) =>
    loads.find(({ path }) => (path[1] === 'perSecond') === wanted),
  );
  if (perSecond && other)
    throw new InputError(`${perSecond.origin}: ${other.origin} sets the traffic as well. Keep one of the two.`);
}

export function applyOverrides(written: Draft, overrides: readonly Override[]): Draft {
  refuseSecondLoad(overrides);
  let draft = expand(written);
  // A whole section comes first, or it would wipe out the keys that were set in it.
  for (const change of overrides.toSorted((a, b) => Number(a.path.length > 1) - Number(b.path.length > 1))) {
    for (const path of voidedBy(change, draft)) {
      if (valueAt(draft.data, path) !== undefined) draft = override(draft, { ...change, path, value: undefined });
    }
    draft = expand(override(draft, change));
  }
  return draft;
}

/**
 * Reads a scenario file or a network file, or names a preset. `overrides` replaces values by their dotted keys, as in
 * `{ 'traffic.load': 0.7 }`. Rejects with `InputError`.
 */
export async function loadScenario(
  source: string,
  overrides: Readonly<Record<string, unknown>> = {},
): Promise<Scenario> {
  const changes = Object.entries(overrides).map(([key, value]) => ({ path: key.split('.'), value, origin: key }));
  return loadAndResolve(source, changes);
}
