// Module hooks under which firmware loads from any folder, whether or not that has minislot or a package.json.
import type { InitializeHook, ResolveHook } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { MessagePort } from 'node:worker_threads';

/** Gets each import of one file by another, so that the firmware's hash covers what was really loaded. */
let reports: MessagePort | undefined;

export const initialize: InitializeHook<MessagePort> = (port) => {
  reports = port;
};

export const resolve: ResolveHook = async (specifier, context, next) => {
  const isOurs = /^minislot($|\/)/.test(specifier);
  const found = await next(specifier, isOurs ? { ...context, parentURL: import.meta.url } : context);
  // Where no package.json says "module", tsx marks the URL for CommonJS with a query, and repeats that in the path.
  const [url] = found.url.split(/\?|%3Ftsx-/);
  const ends = [context.parentURL ?? '', url];
  if (ends.every((end) => end.startsWith('file:'))) reports?.postMessage(ends.map((end) => fileURLToPath(end)));
  const isUsersModule =
    /^file:.*\.[jt]s$/i.test(url) && /^([./]|file:)/.test(specifier) && !url.includes('/node_modules/');
  return isUsersModule ? { ...found, url, format: 'module' } : found;
};
