// Code never travels through Redis. A job names its firmware by a hash, and a worker has a copy or it has none.
import { type Fields, isFields } from '../../io/input/draft.js';
import type { BuildSettings } from '../../scenario/macs/c/settings.js';
import { gatherSources } from '../../scenario/macs/c/sources.js';
import { isCPath, isFirmwarePath, loadedC, loadedFirmware } from '../../scenario/macs/loaded.js';

/** The keys under `mac` that are code, or say where it lies. */
export interface Code extends Pick<BuildSettings, 'sources' | 'includes' | 'defines'> {
  readonly file: string;
}

/** A define that is a number is no code, so a sweep can vary it. */
function definesOf({ defines }: Fields, areCode: boolean): Fields {
  const entries = Object.entries(isFields(defines) ? defines : {});
  return Object.fromEntries(entries.filter(([, value]) => !['number', 'boolean'].includes(typeof value) === areCode));
}

function withDefines(mac: Fields, defines: Fields): Fields {
  return Object.keys(defines).length > 0 ? { ...mac, defines } : mac;
}

/** Parts a scenario's `mac` into its code, if it has a file, and the rest. */
export function splitMac(mac: Fields): [Code | undefined, Fields] {
  const { name, file = name, ...options } = mac;
  if (!isFirmwarePath(file)) return [undefined, mac];
  if (!isCPath(file)) return [{ file }, options];
  const { sources, includes, defines: _, ...rest } = options;
  return [
    withDefines({ file, sources, includes }, definesOf(mac, true)) as unknown as Code,
    withDefines(rest, definesOf(mac, false)),
  ];
}

export function joinMac({ defines, ...code }: Code, rest: Fields): Fields {
  if (!isCPath(code.file)) return { ...rest, ...code };
  const { defines: _, ...others } = rest;
  // The worker's own paths take the place of any in the job, even where it has none.
  return withDefines(
    { ...others, sources: undefined, includes: undefined, ...code },
    { ...definesOf(rest, false), ...defines },
  );
}

/** The firmware must have been loaded. */
export function hashOfCode({ file, ...settings }: Code): string {
  if (!isCPath(file)) return loadedFirmware(file)?.source?.sha256 ?? '';
  return /\.wasm$/i.test(file) ? (loadedC(file, {})?.build.sha256 ?? '') : gatherSources(file, settings).sha256;
}
