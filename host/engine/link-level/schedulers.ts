import { hybridStages, type interleavedOptions, interleavedStages } from '../../../firmware/parts/stages.js';
import type { Options } from '../../../hal/options.js';
import { glauber, gms, mws } from './centralized.js';
import { dGmsLinks, dMsLinks, qCsmaLinks, stagedLinks } from './distributed.js';
import type { LinkWorld, Scheduler } from './scheduler.js';

/** Each takes the options of the MAC whose name it has. */
const SCHEDULERS: Readonly<Record<string, (world: LinkWorld, options: never) => Scheduler>> = {
  'q-csma': qCsmaLinks,
  hybrid: (world, options) => stagedLinks(world, hybridStages(options), 1),
  interleaved: (world, options: Options<typeof interleavedOptions>) =>
    stagedLinks(world, interleavedStages(options), options.depth),
  'd-gms': dGmsLinks,
  'd-ms': dMsLinks,
  gms,
  mws,
  glauber,
};

/** For a MAC that the catalogue gives a link level. The scenario has checked `options` against it. */
export function createScheduler(name: string, world: LinkWorld, options: Options): Scheduler {
  return SCHEDULERS[name](world, options as never);
}
