import * as z from 'zod';
import { NO_QUEUE_LIMIT } from '../../hal/runtime/packet-queues.js';
import { maxPayloadBytes, PHY_PROFILES, type PhyName } from '../../hal/runtime/phy.js';
import { choice, flag, integer, list, MAX_COUNT, nodeName, number, pairOf, section } from '../io/input/checks.js';
import { LIMITS } from '../io/input/limits.js';
import { whole } from '../io/text/format.js';
import { CURRENT_PROFILES } from './current-profiles.js';
import { faultSchema } from './fault-schema.js';
import { radioSchema } from './radio-schema.js';
import { PATTERNS } from './traffic/traffic.js';

const rate = number(0, LIMITS.rate);
const milliamperes = number(0, 10_000).exactOptional();
const fileName = z.string({ error: 'Use the path of a file.' });
const count = integer(1, MAX_COUNT);
// Sizes have no upper bound here: the count of nodes gives a better message.
const size = z.int({ error: 'Use a whole number, 1 or more.' }).min(1, { error: 'Use a whole number, 1 or more.' });

const POSITION_REMEDY = { error: 'Use [x, y] or [x, y, z], in metres.' };

const link = section({ from: nodeName, to: nodeName, rate: rate.optional() });

const network = section({
  preset: z.string({ error: 'Use the name of a preset, such as grid-24.' }).optional(),
  mesh: section({ rows: size, columns: size }).optional(),
  conflicts: section({
    links: size,
    pairs: list(pairOf(size, '[1, 2]'), '[[1, 2], [2, 3]]').default([]),
  }).optional(),
  links: list(link, '[{ from: a, to: b }]').optional(),
  positions: z
    .record(z.string(), z.array(number(-1e12, 1e12), POSITION_REMEDY).min(2, POSITION_REMEDY).max(3, POSITION_REMEDY), {
      error: 'Use a position for each name, as in { a: [0, 0], b: [30, 0] }.',
    })
    .optional(),
  nodes: list(nodeName, '[a, b, c]').optional(),
  delivery: list(
    section({ from: nodeName, to: nodeName, ratio: number(0, 1) }),
    '[{ from: a, to: b, ratio: 0.9 }]',
  ).optional(),
  file: fileName.optional(),
  channel: integer(0, 1000).optional(),
  minDelivery: number(0, 1).optional(),
  hears: list(pairOf(nodeName, '[b, c]'), '[[b, c]]').optional(),
});

/** The default has a word, so that a sweep can list it beside limits. */
const queueLimit = z
  .union([integer(1, NO_QUEUE_LIMIT), z.literal('none')], {
    error: `Use a whole number from 1 to ${whole(NO_QUEUE_LIMIT)}, or none.`,
  })
  .transform((limit) => (limit === 'none' ? undefined : limit));

const traffic = section({
  file: fileName.optional(),
  pattern: choice(PATTERNS).optional(),
  rate: rate.optional(),
  load: rate.optional(),
  perSecond: number(0, 1_000_000).optional(),
  sink: nodeName.optional(),
  flows: list(link, '[{ from: a, to: b }]').optional(),
  meanBurst: number(1, 1_000_000).default(10),
  backlog: integer(1, 10_000).default(100),
  queueLimit: queueLimit.optional(),
  payloadBytes: integer(1, maxPayloadBytes(PHY_PROFILES['802.15.4'])).optional(),
});

/** Settings that `boards` gives for all, and that a board's spec may give for itself. */
export const ownBoardSettings = {
  baud: integer(300, 12_000_000).exactOptional(),
  flowControl: choice(['none', 'rtscts']).exactOptional(),
  dtr: flag().exactOptional(),
  rts: flag().exactOptional(),
  frequency: number(300, 928).exactOptional(),
  carrierSense: integer(-97, -66).exactOptional(),
  power: integer(-40, 20).exactOptional(),
  ppm: integer(-5000, 5000).exactOptional(),
  timeoutMs: integer(10, 60_000).exactOptional(),
};

export const boardsSchema = section({
  nodes: z
    .record(z.string(), z.string({ error: 'Use a board such as rcp:/dev/ttyACM0.' }), {
      error: 'Use a board for each name, as in { a: "rcp:/dev/ttyACM0" }.',
    })
    .default({}),
  mask: flag().default(true),
  // A dongle accepts other channels without complaint.
  channel: integer(11, 26).exactOptional(),
  onBoard: flag().exactOptional(),
  handlerUs: integer(0, 20_000).exactOptional(),
  pace: flag().exactOptional(),
  rssiSettleUs: integer(0, 10_000).exactOptional(),
  guardUs: integer(0, 50_000).exactOptional(),
  ...ownBoardSettings,
});

export const scenarioSchema = section({
  $schema: z.string({ error: 'Use the path of scenario.schema.json.' }).optional(),
  network,
  // Its keys depend on the MAC, and are checked once that is known.
  mac: z.looseObject({}, { error: 'Use a name such as q-csma, or { name: q-csma, window: 48 }.' }).default({}),
  traffic: traffic.prefault({}),
  channel: section({ loss: number(0, 1).default(0), miss: number(0, 1).default(0) }).prefault({}),
  radio: radioSchema.optional(),
  faults: list(faultSchema, '[{ kind: reboot, node: a, at: 500 }]').default([]),
  energy: section({
    profile: choice(Object.keys(CURRENT_PROFILES) as (keyof typeof CURRENT_PROFILES)[]).default('cc2420'),
    sendMa: milliamperes,
    listenMa: milliamperes,
    sleepMa: milliamperes,
  }).optional(),
  boards: boardsSchema.prefault({}),
  phy: choice(Object.keys(PHY_PROFILES) as PhyName[]).optional(),
  level: choice(['node', 'link']).optional(),
  slots: count.default(100_000),
  runs: integer(1, 100_000).default(1),
  seed: integer(0, Number.MAX_SAFE_INTEGER).default(1),
});

export type NetworkFields = z.output<typeof network>;
export type ScenarioFields = z.output<typeof scenarioSchema>;
export type BoardsFields = z.output<typeof boardsSchema>;
export type TrafficFields = z.output<typeof traffic>;
