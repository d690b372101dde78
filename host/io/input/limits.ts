import { getHeapStatistics } from 'node:v8';
import { MAX_NODES } from '../../../hal/frame.js';
import { InputError } from './input-error.js';

const MB = 2 ** 20;

/** Each is well above real use, and low enough that a refusal is quick. docs/scenarios.md lists them. */
export const LIMITS = {
  yamlBytes: 2 * MB,
  jsonBytes: 16 * MB,
  xmlBytes: 64 * MB,
  tableBytes: 128 * MB,
  /** Text packs about ten to one. The ratio counts once a file has unpacked to `jsonBytes`. */
  packingRatio: 200,
  lineBytes: MB / 16,
  nesting: 64,
  aliases: 1000,
  nodes: MAX_NODES,
  links: 200_000,
  hearingPairs: 500_000,
  pairsAboveFloor: 4_000_000,
  conflictPairs: 200_000_000,
  /** Where the conflict graph itself is built: `inspect`, link level and `verify`'s exact chain. */
  listedConflictPairs: 5_000_000,
  /** A trace numbers phases in 16 bits. */
  miniSlots: 32_000,
  /** Packets a slot on one link. */
  rate: 100,
  /** A slot lists each packet that arrives in it. */
  packetsInSlot: 100_000_000,
  arrivalRows: 2_000_000,
} as const;

export function pastLimit(limit: number, what: string, remedy: string = 'Use a smaller network.'): InputError {
  return new InputError(`more than the limit of ${limit.toLocaleString('en-US')} ${what}. ${remedy}`);
}

export function megabytes(bytes: number): string {
  return `${bytes / MB} MB`;
}

/** Refuses at once what would otherwise end Node for want of memory. `what` says what needs it. */
export function checkHeapFor(bytes: number, what: string, remedy: string): void {
  // The young generation counts towards the limit, and the program needs some too.
  const room = getHeapStatistics().heap_size_limit - 100 * MB;
  if (bytes <= room) return;
  throw new InputError(
    `${what} would take ${Math.ceil(bytes / MB)} MB of memory, and Node allows ${Math.floor(room / MB)}. ${remedy}, or raise --max-old-space-size in NODE_OPTIONS.`,
  );
}
