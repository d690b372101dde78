import { readFileSync } from 'node:fs';
import module from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import { isFields } from '../../io/input/draft.js';
import { readFailure } from '../../io/input/text-file.js';
import { mistakeIn } from '../../io/user-source.js';
import type { MacEntry } from './catalogue.js';
import { hashFirmware } from './hash-firmware.js';
import { initialize, OWN_URL, resolveAtOnce } from './import-hooks.js';
import { userMac } from './user-mac.js';

/** This Node warns of `module.register`. */
const REGISTER_DEPRECATED_IN = 26;

const { port1: reports, port2: hooksPort } = new MessageChannel();
/** By module, the files that it imports. */
const imports = new Map<string, Set<string>>();

/** tsx is imported and not required, because its CommonJS build cannot find its own hooks. */
const hooksReady = import('tsx/esm/api').then((tsx) => {
  tsx.register();
  if (Number.parseInt(process.versions.node, 10) >= REGISTER_DEPRECATED_IN) {
    initialize(hooksPort);
    Reflect.get(module, 'registerHooks')({ resolve: resolveAtOnce });
  } else {
    module.register(OWN_URL, { data: hooksPort, transferList: [hooksPort] });
  }
});

function importsOf(path: string): Iterable<string> {
  for (let report = receiveMessageOnPort(reports); report; report = receiveMessageOnPort(reports)) {
    const [importer, imported]: string[] = report.message;
    imports.set(importer, (imports.get(importer) ?? new Set<string>()).add(imported));
  }
  return imports.get(path) ?? [];
}

function reading<Result>(file: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw readFailure(file, error);
  }
}

/** The MAC is the default export, or else the only export that looks like one. */
export async function importFirmware(file: string): Promise<MacEntry> {
  await hooksReady;
  reading(file, () => readFileSync(file));
  const exported: Record<string, unknown> = await import(pathToFileURL(resolve(file)).href).catch((error: unknown) => {
    throw mistakeIn(`${file}: cannot be loaded`, error);
  });
  const macs = Object.values(exported).filter((value) => isFields(value) && 'create' in value);
  const hash = reading(file, () => hashFirmware(file, importsOf));
  return userMac(exported.default ?? (macs.length === 1 ? macs[0] : undefined), { file, ...hash });
}
