import { activationProbability, type WeightOptions } from '../../../firmware/parts/weight.js';
import type { LinkWorld } from './scheduler.js';

/** The Markov chain of the paper's basic algorithm. */
export class Chain {
  /** By link: it is active, and a conflicting link was active when `settle` last ran. */
  readonly active: Uint8Array;
  readonly NA: Uint8Array;

  constructor(
    private readonly world: LinkWorld,
    private readonly options: WeightOptions,
  ) {
    this.active = new Uint8Array(world.queues.length);
    this.NA = new Uint8Array(world.queues.length);
  }

  /** Updates a link of the decision schedule. */
  decide(link: number): void {
    const { queues, random } = this.world;
    const isActive =
      this.NA[link] === 0 && random.chance(link, activationProbability(this.options, link, queues[link]));
    this.active[link] = isActive ? 1 : 0;
  }

  /** Lets every link sense its neighbours, and returns the active ones. */
  settle(): number[] {
    const { active, NA } = this;
    const { starts, items } = this.world.graph;
    const schedule: number[] = [];
    for (let link = 0; link < active.length; link++) {
      NA[link] = 0;
      if (active[link] === 1) schedule.push(link);
    }
    for (const link of schedule) {
      for (let i = starts[link], end = starts[link + 1]; i < end; i++) NA[items[i]] = 1 - active[items[i]];
    }
    return schedule;
  }

  bitsOf(link: number): Record<string, boolean> {
    return { NA: this.NA[link] === 1 };
  }
}
