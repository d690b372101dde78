import { join } from 'node:path';
import { loadScenario } from '../../host/index.js';
import { folderWith } from './cli.js';
import { csv, LINKS } from './network-files.js';

/** Loads a file as a network, or as the arrivals on `links` if its name says so. */
export function load(name: string, content: string | Uint8Array, overrides = {}, links = csv(LINKS)) {
  const folder = folderWith({ [name]: content, 'links.csv': links });
  if (!name.startsWith('arrivals')) return loadScenario(join(folder, name), overrides);
  return loadScenario(join(folder, 'links.csv'), { 'traffic.file': join(folder, name), ...overrides });
}
