// Module hooks under which firmware loads from any folder, whether or not that has minislot or a package.json.
import type { ResolveHook } from 'node:module';

export const resolve: ResolveHook = async (specifier, context, next) => {
  const isOurs = /^minislot($|\/)/.test(specifier);
  const found = await next(specifier, isOurs ? { ...context, parentURL: import.meta.url } : context);
  const isUsersModule =
    /^file:.*\.[jt]s$/i.test(found.url) && /^(\.|file:)/.test(specifier) && !found.url.includes('/node_modules/');
  return isUsersModule ? { ...found, format: 'module' } : found;
};
