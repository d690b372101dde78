import { type Draft, type Path, refuse } from '../io/input/draft.js';
import { didYouMean, listOf, quote } from '../io/text/suggest.js';

export type NodeName = string | number;

/** An accent can be stored in two ways that look the same. */
export function nameOf(written: NodeName): string {
  return String(written).normalize();
}

/** A scenario may have a fault for each link, and each names its nodes. */
const books = new WeakMap<readonly string[], ReadonlyMap<string, number>>();

/** Finds the address of a node that the draft names at `path`. */
export function addressBook(draft: Draft, names: readonly string[]): (name: NodeName, path: Path) => number {
  const addresses = books.get(names) ?? new Map(names.map((name, address) => [name, address]));
  books.set(names, addresses);
  return (written, path) => {
    const name = nameOf(written);
    const address = addresses.get(name);
    if (address !== undefined) return address;
    const known = names.length <= 12 ? listOf(names.map(quote)) : `a node such as ${quote(names[0])}`;
    return refuse(draft, path, `unknown node ${quote(name)}. ${didYouMean(name, names)}Use ${known}.`);
  };
}
