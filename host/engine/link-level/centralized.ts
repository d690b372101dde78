// The baselines, which see the whole network at once.

import type { WeightOptions } from '../../../firmware/parts/weight.js';
import { diagramForMws } from '../../scenario/network/mws-diagram.js';
import { Chain } from './chain.js';
import type { LinkWorld, Scheduler } from './scheduler.js';

/** Glauber dynamics: one link, chosen at random, decides in each slot. */
export function glauber(world: LinkWorld, options: WeightOptions): Scheduler {
  const chain = new Chain(world, options);
  return {
    schedule(): number[] {
      chain.decide(world.random.below(0, world.queues.length));
      return chain.settle();
    },
    bitsOf: (link: number): Record<string, boolean> => chain.bitsOf(link),
  };
}

/** Greedy maximal scheduling: longest queue first, with ties at random. */
export function gms({ graph: { starts, items }, queues, random }: LinkWorld): Scheduler {
  const shuffled = new Int32Array(queues.length);
  const keys = new Float64Array(queues.length);
  const blockedIn = new Int32Array(queues.length).fill(-1);
  return {
    schedule(slot: number): number[] {
      let count = 0;
      for (let link = 0; link < queues.length; link++) {
        if (queues[link] === 0) continue;
        const place = random.below(0, count + 1);
        shuffled[count++] = shuffled[place];
        shuffled[place] = link;
      }
      // One number holds a queue length and a shuffled place, so that the built-in numeric sort will do.
      for (let place = 0; place < count; place++) keys[place] = queues[shuffled[place]] * count + place;
      keys.subarray(0, count).sort();
      const schedule: number[] = [];
      for (let rank = count - 1; rank >= 0; rank--) {
        const link = shuffled[keys[rank] - Math.floor(keys[rank] / count) * count];
        if (blockedIn[link] === slot) continue;
        schedule.push(link);
        for (let i = starts[link]; i < starts[link + 1]; i++) blockedIn[items[i]] = slot;
      }
      return schedule;
    },
  };
}

/** Maximum weight scheduling, with queue lengths as weights. */
export function mws({ graph, queues }: LinkWorld): Scheduler {
  const diagram = diagramForMws(graph);
  return { schedule: (): number[] => diagram.heaviest(queues) };
}
