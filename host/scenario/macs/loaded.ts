import { resolve } from 'node:path';
import type { CMac } from './c/c-firmware.js';
import type { BuildSettings } from './c/settings.js';
import type { MacEntry } from './catalogue.js';

/** Firmware files by their full path. Loading is asynchronous and checking a scenario is not, so they wait here. */
const loaded = new Map<string, MacEntry>();

type CLoader = (file: string, settings: BuildSettings) => CMac;
let cLoader: CLoader | undefined;

/** The code for C registers itself, so that a run without C does not load it. */
export function useCLoader(loader: CLoader): void {
  cLoader = loader;
}

export function isCPath(name: unknown): name is string {
  return typeof name === 'string' && /\.(c|cc|cpp|wasm)$/i.test(name);
}

export function isFirmwarePath(name: unknown): name is string {
  return isCPath(name) || (typeof name === 'string' && /\.m?[jt]s$/i.test(name));
}

export function loadedFirmware(file: string): MacEntry | undefined {
  return loaded.get(resolve(file));
}

/** It compiles if it must. */
export function loadedC(file: string, settings: BuildSettings): CMac | undefined {
  return cLoader?.(file, settings);
}

/** Loads those of the values that name a file. */
export async function loadFirmwareAmong(names: readonly unknown[]): Promise<void> {
  for (const file of names.filter(isFirmwarePath)) {
    if (isCPath(file)) await import('./c/c-firmware.js');
    else if (!loadedFirmware(file))
      loaded.set(resolve(file), await (await import('./import-firmware.js')).importFirmware(file));
  }
}
