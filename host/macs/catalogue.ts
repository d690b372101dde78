import { dGms, dMs } from '../../firmware/greedy.js';
import { hybrid, interleaved } from '../../firmware/hybrid.js';
import { burstOption } from '../../firmware/parts/data-exchange.js';
import { hybridStages, interleavedStages } from '../../firmware/parts/stages.js';
import { weightOptions } from '../../firmware/parts/weight.js';
import { qCsma } from '../../firmware/q-csma.js';
import type { Mac } from '../../hal/firmware.js';
import type { OptionSpecs, Options } from '../../hal/options.js';
import { SlotLayout } from '../../hal/slot-layout.js';
import { diagramForMws, glauber, gms, mws } from '../link-level/centralized.js';
import { dGmsLinks, dMsLinks, qCsmaLinks, stagedLinks } from '../link-level/distributed.js';
import type { LinkWorld, Scheduler } from '../link-level/scheduler.js';
import type { ConflictGraph } from '../network/conflict-graph.js';
import { isFirmwarePath, loadedFirmware } from './loaded.js';

/** A MAC that a scenario can name, with whichever of its two levels exist. */
export interface MacEntry<Specs extends OptionSpecs = OptionSpecs> {
  readonly name: string;
  /** Where a user's firmware came from. */
  readonly source?: { readonly file: string; readonly sha256: string };
  readonly options: Specs;
  layout(options: Options<Specs>): SlotLayout;
  readonly firmware: Mac<Specs> | undefined;
  scheduler?(world: LinkWorld, options: Options<Specs>): Scheduler;
  /** Throws `InputError` if the scheduler cannot cope with this network. */
  checkSize?(graph: ConflictGraph): unknown;
}

type SchedulerFactory<Specs extends OptionSpecs> = (world: LinkWorld, options: Options<Specs>) => Scheduler;

/** With a scheduler it has a link level too. */
function builtIn<Specs extends OptionSpecs>(firmware: Mac<Specs>, scheduler?: SchedulerFactory<Specs>): MacEntry {
  const { name, options, layout } = firmware;
  return { name, options, layout, firmware, scheduler } as MacEntry;
}

/** A central scheduler needs no mini-slots. */
function central<Specs extends OptionSpecs>(
  name: string,
  options: Specs,
  scheduler: SchedulerFactory<Specs>,
): MacEntry {
  const layout = ({ burst }: Options): SlotLayout => new SlotLayout(0, burst as number);
  return { name, options: { ...options, ...burstOption }, layout, firmware: undefined, scheduler } as MacEntry;
}

export const MACS: readonly MacEntry[] = [
  builtIn(qCsma, qCsmaLinks),
  builtIn(hybrid, (world, options) => stagedLinks(world, hybridStages(options), 1)),
  builtIn(interleaved, (world, options) => stagedLinks(world, interleavedStages(options), options.depth)),
  builtIn(dGms, dGmsLinks),
  builtIn(dMs, dMsLinks),
  central('gms', {}, gms),
  { ...central('mws', {}, mws), checkSize: diagramForMws },
  central('glauber', weightOptions, glauber),
];

export const DEFAULT_MAC = 'q-csma';

export function macNamed(name: unknown): MacEntry | undefined {
  if (isFirmwarePath(name)) return loadedFirmware(name);
  return MACS.find((mac) => mac.name === (name ?? DEFAULT_MAC));
}
