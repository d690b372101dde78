import type { Fault } from '../../../boards/faults/fault.js';
import { dGms, dMs } from '../../../firmware/greedy.js';
import { hybrid, interleaved } from '../../../firmware/hybrid.js';
import { burstOption } from '../../../firmware/parts/data-exchange.js';
import { weightOptions } from '../../../firmware/parts/weight.js';
import { qCsma } from '../../../firmware/q-csma.js';
import { sticky } from '../../../firmware/sticky.js';
import type { Mac } from '../../../hal/firmware.js';
import type { OptionSpecs, Options } from '../../../hal/options.js';
import { SlotLayout } from '../../../hal/slot-layout.js';
import type { Channels } from '../channels.js';
import type { ConflictGraph } from '../network/conflict-graph.js';
import { diagramForMws } from '../network/mws-diagram.js';
import { isFirmwarePath, loadedFirmware } from './loaded.js';
import { TSCH } from './tsch-entry.js';

/** A MAC that a scenario can name, with whichever of its two levels exist. */
export interface MacEntry<Specs extends OptionSpecs = OptionSpecs> {
  readonly name: string;
  /** A built-in MAC that leaves the scenario's channel. */
  readonly tunes?: boolean;
  /** It is not built in, whatever its name. */
  readonly isUsers?: boolean;
  /** Where a user's firmware came from. */
  readonly source?: {
    readonly file: string;
    readonly sha256: string;
    /** Says which import the hash does not cover, if any. */
    readonly unhashed?: string;
  };
  /** Such as its compiler's. */
  readonly warnings?: readonly string[];
  readonly options: Specs;
  layout(options: Options<Specs>): SlotLayout;
  readonly firmware: Mac<Specs> | undefined;
  /** The same firmware, with memory for this many links at a node. Throws `InputError` if that is too many. */
  sizedFor?(mostLinks: number): Mac<Specs>;
  /** The share of slots on which a picked load may count. The default is 1. */
  usableShare?(options: Options<Specs>): number;
  /** An option that does not suit the scenario, with cause and remedy. */
  problemWith?(
    options: Options<Specs>,
    channels: Channels,
    packetBytes: number,
  ): [option: string, text: string] | undefined;
  /** About faults from which it cannot recover. */
  warningsFor?(options: Options<Specs>, faults: readonly Fault[]): string[];
  /** The engine has an ideal model of it, under the same name. */
  readonly hasLinkLevel?: boolean;
  /** Throws `InputError` if the scheduler cannot cope with this network. */
  checkSize?(graph: ConflictGraph): unknown;
}

function builtIn<Specs extends OptionSpecs>(firmware: Mac<Specs>): MacEntry {
  const { name, options, layout } = firmware;
  return { name, options, layout, firmware } as MacEntry;
}

/** A central scheduler needs no mini-slots. */
function central(name: string, options: OptionSpecs = {}): MacEntry {
  const layout = ({ burst }: Options): SlotLayout => new SlotLayout(0, burst as number);
  return { name, options: { ...options, ...burstOption }, layout, firmware: undefined, hasLinkLevel: true };
}

export const MACS: readonly MacEntry[] = [
  { ...builtIn(qCsma), hasLinkLevel: true },
  { ...builtIn(hybrid), hasLinkLevel: true },
  { ...builtIn(interleaved), hasLinkLevel: true },
  { ...builtIn(dGms), hasLinkLevel: true },
  { ...builtIn(dMs), hasLinkLevel: true },
  central('gms'),
  { ...central('mws'), checkSize: diagramForMws },
  builtIn(sticky),
  central('glauber', weightOptions),
  TSCH as MacEntry,
];

export const DEFAULT_MAC = 'q-csma';

export function macNamed(name: unknown): MacEntry | undefined {
  if (isFirmwarePath(name)) return loadedFirmware(name);
  return MACS.find((mac) => mac.name === (typeof name === 'string' ? name.toLowerCase() : (name ?? DEFAULT_MAC)));
}
