import * as z from 'zod';
import type { Channel } from '../../boards/faults/lossy-channel.js';
import type { OptionSpec, Options } from '../../hal/options.js';
import { InputError } from '../input/input-error.js';
import { listOf } from '../input/suggest.js';
import { DEFAULT_MAC, MACS, type MacEntry, macNamed } from '../macs/catalogue.js';
import { conflictGraphOf } from '../network/conflict-graph.js';
import type { Network } from '../network/network.js';
import { check, choice, flag, integer, number, section } from './checks.js';
import { type Draft, refuse } from './draft.js';

export interface ResolvedMac {
  readonly mac: MacEntry;
  readonly options: Options;
}

function schemaOf(spec: OptionSpec): z.ZodType {
  switch (spec.type) {
    case 'integer':
      return integer(spec.min, spec.max).default(spec.default);
    case 'number':
      return number(spec.min, spec.max).default(spec.default);
    case 'flag':
      return flag().default(spec.default);
    case 'choice':
      return choice(spec.choices).default(spec.default);
    case 'perLink': {
      const one = number(spec.min, spec.max);
      const error = `Use a number from ${spec.min} to ${spec.max}, or a list of one for each link.`;
      return z.union([one, z.array(one)], { error }).optional();
    }
  }
}

export function resolveMac(draft: Draft, linkCount: number): ResolvedMac {
  const name = check(draft, ['mac', 'name'], choice(MACS.map((mac) => mac.name)).default(DEFAULT_MAC));
  const mac = macNamed(name) as MacEntry;
  const shape = Object.fromEntries(Object.entries(mac.options).map(([key, spec]) => [key, schemaOf(spec)]));
  const { name: _, ...options } = check(
    draft,
    ['mac'],
    section({ name: z.unknown().optional(), ...shape }).prefault({}),
  );
  for (const [key, value] of Object.entries(options)) {
    if (Array.isArray(value) && value.length !== linkCount) {
      refuse(draft, ['mac', key], `${value.length} values for ${linkCount} links. Give one for each, or one number.`);
    }
  }
  return { mac, options: options as Options };
}

export function resolveLevel(
  draft: Draft,
  mac: MacEntry,
  network: Network,
  { level = mac.firmware ? 'node' : 'link', channel }: { readonly level?: 'node' | 'link'; readonly channel: Channel },
): 'node' | 'link' {
  if (level === 'node') {
    if (mac.firmware) return level;
    const others = listOf(MACS.filter(({ firmware }) => firmware).map(({ name }) => name));
    refuse(draft, ['level'], `${mac.name} is centralized, so it has no node level. Use link level, or ${others}.`);
  }
  const imperfection = (['loss', 'miss'] as const).find((key) => channel[key] > 0);
  if (imperfection) {
    const remedy = mac.firmware ? 'Use node level, or remove it.' : `Remove it: ${mac.name} has no other level.`;
    refuse(draft, ['channel', imperfection], `link level is an ideal model, with no channel. ${remedy}`);
  }
  try {
    const graph = conflictGraphOf(network);
    mac.checkSize?.(graph);
  } catch (error) {
    if (error instanceof InputError) refuse(draft, ['network'], error.message);
    throw error;
  }
  return level;
}
