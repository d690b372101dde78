// Ordinary runs, which rest on none of the assumptions that a proof does.
import type { PacketQueues } from '../../hal/runtime/packet-queues.js';
import { Purpose, RandomStreams, subkey } from '../../hal/runtime/random.js';
import type { Scenario } from '../scenario/scenario.js';
import { fallibleBus } from './fallible-bus.js';
import { type Evidence, Witness } from './witness.js';

export const SEEDED_SLOTS = 4000;
const SLOTS_SHOWN = 4;
const SLOTS_PER_PAUSE = 200;
const SWINGS = [0, 0, 0.05, 0.3, 1];

/** Packets a slot on a link: light, moderate, swinging, ever more, and a flood. */
const LOADS: readonly ((slot: number, link: number, links: number) => number)[] = [
  (_, __, links): number => 0.05 / links,
  (_, __, links): number => 0.5 / links,
  (slot, link): number => SWINGS[(subkey(subkey(1, link), slot >> 7) >>> 0) % SWINGS.length],
  (): number => 1,
  (): number => 8,
];

export const SEEDED_RUNS = LOADS.length;

export interface SeededRun {
  readonly evidence?: Evidence;
  readonly longestQueue: number;
  readonly misfit?: string;
}

/** Pauses now and then. Each run has a seed of its own, so that its trace is a first run like any other. */
export function* playSeeded(given: Scenario, run: number, allowsConflicts?: boolean): Generator<void, SeededRun> {
  const scenario = { ...given, slots: SEEDED_SLOTS, seed: (given.seed % 2 ** 52) + run };
  const links = scenario.links.length;
  const random = new RandomStreams({ seed: scenario.seed, run: 0 }, Purpose.TRAFFIC, links);
  const arrivals = (slot: number, queues: PacketQueues): void => {
    random.beginSlot(slot);
    for (let link = 0; link < links; link++)
      for (let due = LOADS[run](slot, link, links) - random.uniform(link); due > 0; due--) queues.arrive(link);
  };
  const witness = new Witness(
    scenario,
    { medium: fallibleBus(scenario), arrivals },
    { slotsShown: SLOTS_SHOWN, allowsConflicts },
  );
  let misfit: string | undefined;
  for (let index = 0; index < SEEDED_SLOTS; index++) {
    const evidence = witness.play(index);
    misfit ??= witness.misfit;
    if (evidence) return { evidence, longestQueue: witness.longestQueue, misfit };
    if (index % SLOTS_PER_PAUSE === 0) yield;
  }
  return { longestQueue: witness.longestQueue, misfit };
}
