import type { PacketQueues } from '../../../hal/runtime/packet-queues.js';
import { Purpose, RandomStreams, type RunSeed } from '../../../hal/runtime/random.js';
import type { Traffic } from './traffic.js';

/** Puts the packets of one slot in the queues. Slots come in order. */
export type Arrivals = (slot: number, queues: PacketQueues) => void;

type Source = (traffic: Traffic, random: RandomStreams) => Arrivals;

const bernoulli: Source =
  ({ rates }, random) =>
  (_, queues) => {
    for (let link = 0; link < rates.length; link++) {
      if (random.chance(link, rates[link])) queues.arrive(link);
    }
  };

const poisson: Source = ({ rates }, random) => {
  const floors = rates.map((rate) => Math.exp(-rate));
  return (_, queues) => {
    for (let link = 0; link < rates.length; link++) {
      for (let product = random.uniform(link); product > floors[link]; product *= random.uniform(link)) {
        queues.arrive(link);
      }
    }
  };
};

/** Each link starts at a random point of its period, or all would fire in the same slot. */
const periodic: Source = ({ rates }, random) => {
  const offsets = rates.map((_, link) => random.uniform(link));
  return (slot, queues) => {
    for (let link = 0; link < rates.length; link++) {
      const due = Math.floor((slot + 1) * rates[link] + offsets[link]);
      for (let count = Math.floor(slot * rates[link] + offsets[link]); count < due; count++) queues.arrive(link);
    }
  };
};

/** An on-off Markov source: a packet in every slot while it is on, which is `meanBurst` slots on average. */
const bursty: Source = ({ rates, meanBurst }, random) => {
  const isOn = Array.from(rates, (rate, link) => random.chance(link, rate));
  const redraws = rates.map((rate) => 1 / (meanBurst * (1 - rate)));
  return (_, queues) => {
    for (let link = 0; link < rates.length; link++) {
      if (random.chance(link, redraws[link])) isOn[link] = random.chance(link, rates[link]);
      if (isOn[link]) queues.arrive(link);
    }
  };
};

const saturated: Source =
  ({ rates, backlog }) =>
  (_, queues) => {
    const level = Math.min(backlog, queues.limit);
    for (let link = 0; link < rates.length; link++) {
      while (queues.lengths[link] < level) queues.arrive(link);
    }
  };

/** The pattern that defeats GMS: two links in turn, and one coin that gives all links an extra packet. */
const ring: Source =
  ({ rates, load }, random) =>
  (slot, queues) => {
    queues.arrive(slot % rates.length);
    queues.arrive((slot + 4) % rates.length);
    if (!random.chance(0, load ?? 0)) return;
    for (let link = 0; link < rates.length; link++) queues.arrive(link);
  };

const file: Source = ({ batches = [] }) => {
  let next = 0;
  return (slot, queues) => {
    for (; next < batches.length && batches[next].slot <= slot; next++) {
      const batch = batches[next];
      for (let count = 0; batch.slot === slot && count < batch.count; count++) queues.arrive(batch.link);
    }
  };
};

const none: Source = () => () => {};

const SOURCES: Record<Traffic['pattern'], Source> = {
  bernoulli,
  poisson,
  periodic,
  bursty,
  saturated,
  none,
  ring,
  file,
};

export function createArrivals(traffic: Traffic, seed: RunSeed): Arrivals {
  const random = new RandomStreams(seed, Purpose.TRAFFIC, traffic.rates.length);
  const arrive = SOURCES[traffic.pattern](traffic, random);
  return (slot, queues) => {
    random.beginSlot(slot);
    arrive(slot, queues);
  };
}
