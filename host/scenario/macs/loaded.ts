import { resolve } from 'node:path';
import type { MacEntry } from './catalogue.js';

/** Firmware files by their full path. Loading is asynchronous and checking a scenario is not, so they wait here. */
const loaded = new Map<string, MacEntry>();

export function isFirmwarePath(name: unknown): name is string {
  return typeof name === 'string' && /\.m?[jt]s$/i.test(name);
}

export function loadedFirmware(file: string): MacEntry | undefined {
  return loaded.get(resolve(file));
}

/** Loads those of the values that name a file. */
export async function loadFirmwareAmong(names: readonly unknown[]): Promise<void> {
  for (const file of names.filter(isFirmwarePath)) {
    if (!loadedFirmware(file))
      loaded.set(resolve(file), await (await import('./import-firmware.js')).importFirmware(file));
  }
}
