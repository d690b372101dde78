import * as z from 'zod';
import { integer, list, MAX_COUNT, nodeName, number, oneOf, section } from '../io/input/checks.js';

const chance = number(0, 1);
const slot = integer(0, MAX_COUNT);
const period = { at: slot.default(0), until: slot.default(MAX_COUNT) };
const direction = { from: nodeName.optional(), to: nodeName.optional() };
const nodes = list(nodeName, '[a, b]').optional();
const channels = list(integer(0, 1000), '[15, 20]').optional();
const ppm = number(-100_000, 100_000);

export const faultSchema = oneOf('kind', [
  section({
    kind: z.literal('loss'),
    ...direction,
    loss: chance.default(0),
    miss: chance.default(0),
    channels,
    ...period,
  }),
  section({
    kind: z.literal('bursty-loss'),
    ...direction,
    meanGood: number(2, 1e6).default(100),
    meanBad: number(2, 1e6).default(10),
    goodLoss: chance.default(0),
    badLoss: chance.default(1),
    channels,
    ...period,
  }),
  section({ kind: z.literal('link-down'), from: nodeName, to: nodeName, channels, ...period }),
  section({ kind: z.literal('false-carrier'), nodes, chance, channels, ...period }),
  section({
    kind: z.literal('jammer'),
    nodes,
    on: integer(1, MAX_COUNT).default(1),
    off: slot.default(0),
    channels,
    ...period,
  }),
  section({
    kind: z.literal('drift'),
    ppm: z.union([ppm, z.record(z.string(), ppm)], { error: 'Use a bound such as 40, or { a: 40, b: -40 }.' }),
    guardUs: number(0, 1e6).optional(),
    resyncEvery: integer(1, MAX_COUNT).default(MAX_COUNT),
    ...period,
  }),
  section({ kind: z.literal('die'), node: nodeName, ...period }),
  section({ kind: z.literal('reboot'), node: nodeName, at: slot }),
  section({ kind: z.literal('flip'), node: nodeName, bit: z.string({ error: 'Name a bit, such as ACT.' }), at: slot }),
]);

export type FaultFields = z.output<typeof faultSchema>;
