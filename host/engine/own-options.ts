import type { Mac } from '../../hal/firmware.js';
import type { Options } from '../../hal/options.js';

/** Cuts each list of one value a link down to the node's own links. */
export function ownOptions(mac: Mac, options: Options, ownLinks: Int32Array): Options {
  const entries = Object.entries(options).map(([name, value]) => [
    name,
    Array.isArray(value) && mac.options[name].type === 'perLink' ? Array.from(ownLinks, (link) => value[link]) : value,
  ]);
  return Object.fromEntries(entries);
}
