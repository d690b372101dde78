import type { Position } from '../../../boards/sim/path-loss.js';
import { InputError } from '../../io/input/input-error.js';
import { LIMITS, pastLimit } from '../../io/input/limits.js';
import { counted } from '../../io/text/format.js';
import type { NetworkPlan } from '../network/plan.js';

/** What became of a file, in words. */
export interface Notes {
  readonly file: string;
  readonly read: string[];
  readonly assumed: string[];
  readonly skipped: string[];
  /** What may make the results wrong. They go to the scenario's warnings. */
  readonly warnings: string[];
}

export interface ImportedNetwork {
  readonly plan: NetworkPlan;
  readonly notes: Notes;
  /** The file has positions, but no radio model that we can use. This says why. */
  readonly lacksRadio?: { readonly reason: string; readonly usualRange?: number };
}

export function notesFor(file: string): Notes {
  return { file, read: [], assumed: [], skipped: [], warnings: [] };
}

/** Where nothing is decoded, a signal at least this strong is still sensed. */
export const CARRIER_SENSE_DBM = -95;

/** As in Cooja. */
const USUAL_RANGE = 50;

export function positionsOnly(names: readonly string[], positions: readonly Position[], notes: Notes): ImportedNetwork {
  notes.read.push(`${counted(names.length, 'node')} with positions`);
  return {
    plan: { names, positions },
    notes,
    lacksRadio: { reason: 'a table of positions gives no range', usualRange: USUAL_RANGE },
  };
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
