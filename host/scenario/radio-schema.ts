import * as z from 'zod';
import { flag, number, oneOf, section } from '../io/input/checks.js';

const metres = number(1e-9, 1e12);
const dBm = number(-200, 100);
/** The default has a word, so that a sweep can list it beside levels. */
const floor = z
  .union([dBm, z.literal('none')], { error: 'Use a number from -200 to 100, or none.' })
  .transform((level) => (level === 'none' ? undefined : level));

export const radioSchema = oneOf('model', [
  section({
    model: z.literal('unit-disk'),
    range: metres,
    senseRange: metres.optional(),
    edgeDelivery: number(0, 1).default(1),
    sendSuccess: number(0, 1).default(1),
    constantLoss: flag().optional(),
    openEdge: flag().optional(),
  }),
  section({
    model: z.literal('log-distance'),
    power: dBm.default(0),
    lossAt1m: number(0, 200).default(40),
    exponent: number(1, 10).default(3),
    shadowing: number(0, 30).default(0),
    sensitivity: dBm.default(-95),
    noise: dBm.default(-100),
    capture: number(0, 60).default(3),
    carrierSense: dBm.default(-95),
    floor: floor.optional(),
  }),
]);

export type RadioFields = z.output<typeof radioSchema>;
