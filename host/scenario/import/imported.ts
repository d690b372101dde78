import { InputError } from '../../io/input/input-error.js';
import { LIMITS, pastLimit } from '../../io/input/limits.js';
import type { NetworkPlan } from '../network/plan.js';

/** What became of a file, in words. */
export interface Notes {
  readonly file: string;
  readonly read: string[];
  readonly assumed: string[];
  readonly skipped: string[];
}

export interface ImportedNetwork {
  readonly plan: NetworkPlan;
  readonly notes: Notes;
  /** The file has positions, but no radio model that we can use. This says why. */
  readonly lacksRadio?: { readonly reason: string; readonly usualRange?: number };
}

export function notesFor(file: string): Notes {
  return { file, read: [], assumed: [], skipped: [] };
}

/** Numbers nodes in the order in which a file first names them. */
export class NameList {
  private readonly addresses = new Map<string, number>();

  get names(): string[] {
    return [...this.addresses.keys()];
  }

  has(name: string): boolean {
    return this.addresses.has(name);
  }

  add(name: string, place: () => string): number {
    const { addresses } = this;
    if (!addresses.has(name)) addresses.set(name, addresses.size);
    if (addresses.size > LIMITS.nodes) throw new InputError(`${place()}: ${pastLimit(LIMITS.nodes, 'nodes').message}`);
    return addresses.get(name) ?? 0;
  }
}
