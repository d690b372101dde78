import { Purpose, RandomStreams, type RunSeed, scramble } from '../../../hal/runtime/random.js';
import type { Traffic } from './traffic.js';

/** Where packets come in. A stream is a flow or, if there are none, a link. */
export interface Inlet {
  arrive(stream: number): void;
  isShortOf(stream: number, backlog: number): boolean;
}

/** Brings the packets of one slot. Slots come in order. */
type Arrivals = (slot: number, inlet: Inlet) => void;
type Source = (traffic: Traffic, random: RandomStreams) => Arrivals;

const bernoulli: Source =
  ({ rates }, random) =>
  (_, inlet) => {
    for (let stream = 0; stream < rates.length; stream++) {
      if (random.chance(stream, rates[stream])) inlet.arrive(stream);
    }
  };

const poisson: Source = ({ rates }, random) => {
  const floors = rates.map((rate) => Math.exp(-rate));
  return (_, inlet) => {
    for (let stream = 0; stream < rates.length; stream++) {
      for (let product = random.uniform(stream); product > floors[stream]; product *= random.uniform(stream)) {
        inlet.arrive(stream);
      }
    }
  };
};

/** Each stream starts at a random point of its period, or all would fire in the same slot. */
const periodic: Source = ({ rates }, random) => {
  const offsets = rates.map((_, stream) => random.uniform(stream));
  return (slot, inlet) => {
    for (let stream = 0; stream < rates.length; stream++) {
      const due = Math.floor((slot + 1) * rates[stream] + offsets[stream]);
      for (let count = Math.floor(slot * rates[stream] + offsets[stream]); count < due; count++) inlet.arrive(stream);
    }
  };
};

/** An on-off Markov source: a packet in every slot while it is on, which is `meanBurst` slots on average. */
const bursty: Source = ({ rates, meanBurst }, random) => {
  const isOn = Array.from(rates, (rate, stream) => random.chance(stream, rate));
  const redraws = rates.map((rate) => 1 / (meanBurst * (1 - rate)));
  return (_, inlet) => {
    for (let stream = 0; stream < rates.length; stream++) {
      if (random.chance(stream, redraws[stream])) isOn[stream] = random.chance(stream, rates[stream]);
      if (isOn[stream]) inlet.arrive(stream);
    }
  };
};

const saturated: Source = ({ rates, backlog, flows }) => {
  // Flows may share a queue that cannot hold all their backlogs, so they take turns.
  const inTurns: Arrivals = (slot, inlet) => {
    for (
      let stream = (scramble(slot) >>> 0) % rates.length, idle = 0;
      idle < rates.length;
      stream = (stream + 1) % rates.length
    ) {
      idle = inlet.isShortOf(stream, backlog) ? 0 : idle + 1;
      if (idle === 0) inlet.arrive(stream);
    }
  };
  if (flows) return inTurns;
  return (_, inlet) => {
    for (let stream = 0; stream < rates.length; stream++) {
      while (inlet.isShortOf(stream, backlog)) inlet.arrive(stream);
    }
  };
};

/** The pattern that defeats GMS: two links in turn, and one coin that gives all links an extra packet. */
const ring: Source =
  ({ rates, load }, random) =>
  (slot, inlet) => {
    inlet.arrive(slot % rates.length);
    inlet.arrive((slot + 4) % rates.length);
    if (!random.chance(0, load ?? 0)) return;
    for (let stream = 0; stream < rates.length; stream++) inlet.arrive(stream);
  };

const file: Source = ({ batches = [] }) => {
  let next = 0;
  return (slot, inlet) => {
    for (; next < batches.length && batches[next].slot <= slot; next++) {
      const batch = batches[next];
      for (let count = 0; batch.slot === slot && count < batch.count; count++) inlet.arrive(batch.link);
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
  const rates = traffic.flows ? Float64Array.from(traffic.flows, ({ rate }) => rate) : traffic.rates;
  const random = new RandomStreams(seed, Purpose.TRAFFIC, rates.length);
  const arrive = SOURCES[traffic.pattern]({ ...traffic, rates }, random);
  return (slot, inlet) => {
    random.beginSlot(slot);
    arrive(slot, inlet);
  };
}
