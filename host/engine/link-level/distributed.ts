// The distributed algorithms as the paper prints them, with links that hear exactly their conflicting links.
import type { dGms, dMs } from '../../../firmware/greedy.js';
import { frameOf } from '../../../firmware/parts/backoff.js';
import type { Stages } from '../../../firmware/parts/stages.js';
import type { qCsma } from '../../../firmware/q-csma.js';
import type { Options } from '../../../hal/options.js';
import { Chain } from './chain.js';
import { Contention } from './contention.js';
import type { LinkWorld, Scheduler } from './scheduler.js';

export function qCsmaLinks(world: LinkWorld, options: Options<typeof qCsma.options>): Scheduler {
  const { graph, queues, random } = world;
  const contention = new Contention(graph, options.window);
  const chain = new Chain(world, options);
  return {
    schedule(): number[] {
      for (let link = 0; link < queues.length; link++) contention.enter(link, random.below(link, options.window));
      for (const link of contention.resolve()) chain.decide(link);
      return chain.settle();
    },
    bitsOf: (link: number): Record<string, boolean> => chain.bitsOf(link),
  };
}

export function dGmsLinks({ graph, queues, random }: LinkWorld, options: Options<typeof dGms.options>): Scheduler {
  const { window, frames } = options;
  const contention = new Contention(graph, frames * window);
  return {
    schedule(): number[] {
      for (let link = 0; link < queues.length; link++) {
        if (queues[link] > 0)
          contention.enter(link, window * frameOf(options, queues[link]) + random.below(link, window));
      }
      return contention.resolve();
    },
  };
}

/** D-MS is D-GMS with one frame. */
export function dMsLinks(world: LinkWorld, options: Options<typeof dMs.options>): Scheduler {
  return dGmsLinks(world, { ...options, frames: 1, base: 2 });
}

export function stagedLinks(world: LinkWorld, options: Stages, depth: number): Scheduler {
  const { graph, queues, random } = world;
  const { window, frames, frameWindow, threshold, greedyLimit, asPrinted } = options;
  const contention = new Contention(graph, Math.max(window, frames * frameWindow));
  const chains = Array.from({ length: depth }, () => new Chain(world, options));
  let chain = chains[0];
  return {
    schedule(slot: number): number[] {
      chain = chains[slot % depth];
      const { active, NA } = chain;
      for (let link = 0; link < queues.length; link++) {
        if (queues[link] > threshold) contention.enter(link, random.below(link, window));
        else active[link] = 0;
      }
      for (const link of contention.resolve()) chain.decide(link);
      const schedule = chain.settle();
      for (let link = 0; link < queues.length; link++) {
        if (queues[link] === 0 || queues[link] > greedyLimit || active[link] === 1 || NA[link] === 1) continue;
        contention.enter(link, frameWindow * frameOf(options, queues[link]) + random.below(link, frameWindow));
      }
      for (const link of contention.resolve()) {
        schedule.push(link);
        if (asPrinted) active[link] = 1;
      }
      return schedule;
    },
    bitsOf: (link: number): Record<string, boolean> => chain.bitsOf(link),
  };
}
