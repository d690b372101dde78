// The build runs this to write scenario.schema.json, for editors.

import { writeFileSync } from 'node:fs';
import * as z from 'zod';
import { buildShape } from './macs/c/settings.js';
import { DEFAULT_MAC, MACS } from './macs/catalogue.js';
import { PRESET_NAMES } from './network/presets.js';
import { radioSchema } from './radio-schema.js';
import { schemaOf } from './resolve-mac.js';
import { scenarioSchema } from './schema.js';
import { PATTERNS } from './traffic/traffic.js';

const { network, traffic, energy } = scenarioSchema.shape;
const [unitDisk, logDistance] = radioSchema.options;
const firmwareFile = z.string().regex(/\.(m?[jt]s|c|cc|cpp|wasm)$/);
const builtIn = MACS.map(({ name, options }) =>
  z.strictObject({
    name: name === DEFAULT_MAC ? z.literal(name).optional() : z.literal(name),
    ...Object.fromEntries(Object.entries(options).map(([key, spec]) => [key, schemaOf(spec)])),
  }),
);

// The validator sees a scenario after its short forms have been written out, so those are added here.
const written = scenarioSchema.extend({
  network: z.union([z.enum(PRESET_NAMES), z.string().regex(/^(mesh-\d+x|line-|star-|tree-)\d+$|\./), network]),
  mac: z
    .union([
      z.enum(MACS.map(({ name }) => name)),
      firmwareFile,
      ...builtIn,
      z.looseObject({ file: firmwareFile, ...buildShape }),
    ])
    .optional(),
  traffic: z.union([z.enum(PATTERNS), traffic.unwrap()]).optional(),
  radio: z.union([z.literal('log-distance'), unitDisk.partial({ model: true }), logDistance]).optional(),
  energy: z.union([energy.unwrap().shape.profile.unwrap(), energy.unwrap()]).optional(),
});

const schema = { title: 'minislot scenario', ...z.toJSONSchema(written, { io: 'input', target: 'draft-7' }) };
writeFileSync(new URL('../../scenario.schema.json', import.meta.url), `${JSON.stringify(schema, null, 2)}\n`);
