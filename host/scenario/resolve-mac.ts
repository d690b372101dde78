import * as z from 'zod';
import { qCsma } from '../../firmware/q-csma.js';
import type { Mac } from '../../hal/firmware.js';
import type { OptionSpec, Options } from '../../hal/options.js';
import { check, choice, integer, number, section } from './checks.js';
import { type Draft, override, refuse } from './draft.js';

const MACS: readonly Mac[] = [qCsma];
const DEFAULT_MAC = 'q-csma';

export interface ResolvedMac {
  readonly mac: Mac;
  readonly options: Options;
}

function schemaOf(spec: OptionSpec): z.ZodType {
  switch (spec.type) {
    case 'integer':
      return integer(spec.min, spec.max).default(spec.default);
    case 'number':
      return number(spec.min, spec.max).default(spec.default);
    case 'flag':
      return z.boolean({ error: 'Use true or false.' }).default(spec.default);
    case 'choice':
      return choice(spec.choices).default(spec.default);
    case 'perLink': {
      const one = number(spec.min, spec.max);
      const error = `Use a number from ${spec.min} to ${spec.max}, or a list of one for each link.`;
      return z.union([one, z.array(one)], { error }).optional();
    }
  }
}

export function resolveMac(written: Draft, linkCount: number): ResolvedMac {
  const name = check(written, ['mac', 'name'], choice(MACS.map((mac) => mac.name)).default(DEFAULT_MAC));
  const mac = MACS.find((candidate) => candidate.name === name) as Mac;
  const draft = override(written, { path: ['mac', 'name'], value: undefined, origin: '' });
  const shape = Object.fromEntries(Object.entries(mac.options).map(([key, spec]) => [key, schemaOf(spec)]));
  const { name: _, ...options } = check(draft, ['mac'], section({ name: z.unknown().optional(), ...shape }));
  for (const [key, value] of Object.entries(options)) {
    if (Array.isArray(value) && value.length !== linkCount) {
      refuse(draft, ['mac', key], `${value.length} values for ${linkCount} links. Give one for each, or one number.`);
    }
  }
  return { mac, options: options as Options };
}
