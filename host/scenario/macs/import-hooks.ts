// Module hooks under which firmware loads from any folder, whether or not that has minislot or a package.json.
import type { InitializeHook, ResolveHook } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { MessagePort } from 'node:worker_threads';
import { builtPath } from '../../io/package-files.js';

/** In the library, since the command's bundle is a package of its own. */
export const OWN_URL: string = pathToFileURL(builtPath('host/scenario/macs/import-hooks.js')).href;

/** Gets each import of one file by another, so that the firmware's hash covers what was really loaded. */
let reports: MessagePort | undefined;

export const initialize: InitializeHook<MessagePort> = (port) => {
  reports = port;
};

type Context = Parameters<ResolveHook>[1];
type Found = Awaited<ReturnType<ResolveHook>>;

function contextFor(specifier: string, context: Context): Context {
  return /^minislot($|\/)/.test(specifier) ? { ...context, parentURL: OWN_URL } : context;
}

function adjusted(found: Found, specifier: string, context: Context): Found {
  // Where no package.json says "module", tsx marks the URL for CommonJS with a query, and repeats that in the path.
  const [url] = found.url.split(/\?|%3Ftsx-/);
  const ends = [context.parentURL ?? '', url];
  if (ends.every((end) => end.startsWith('file:'))) reports?.postMessage(ends.map((end) => fileURLToPath(end)));
  const isUsersModule =
    /^file:.*\.[jt]s$/i.test(url) && /^([./]|file:)/.test(specifier) && !url.includes('/node_modules/');
  return isUsersModule ? { ...found, url, format: 'module' } : found;
}

export const resolve: ResolveHook = async (specifier, context, next) =>
  adjusted(await next(specifier, contextFor(specifier, context)), specifier, context);

/** The same, for hooks that run in the importing thread. Those see `require` too, which is left alone. */
export function resolveAtOnce(
  specifier: string,
  context: Context,
  next: (specifier: string, context: Context) => Found,
): Found {
  if (context.conditions.includes('require')) return next(specifier, context);
  return adjusted(next(specifier, contextFor(specifier, context)), specifier, context);
}
