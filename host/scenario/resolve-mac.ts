import { existsSync } from 'node:fs';
import * as z from 'zod';
import type { OptionSpec, Options } from '../../hal/options.js';
import type { LinkTable } from '../../hal/runtime/link-table.js';
import { maxPayloadBytes, PHY_PROFILES, type PhyName } from '../../hal/runtime/phy.js';
import type { SlotLayout } from '../../hal/slot-layout.js';
import { check, choice, flag, integer, list, number, section } from '../io/input/checks.js';
import { type Draft, placed, refuse, valueAt } from '../io/input/draft.js';
import { InputError } from '../io/input/input-error.js';
import { listOf } from '../io/text/suggest.js';
import { BUILD_KEYS, buildShape } from './macs/c/settings.js';
import { DEFAULT_MAC, MACS, type MacEntry, macNamed } from './macs/catalogue.js';
import { isCPath, isFirmwarePath, loadedC } from './macs/loaded.js';
import { MAC_KEYS, userMac } from './macs/user-mac.js';
import { conflictGraphOf } from './network/conflict-graph.js';
import type { Network } from './network/network.js';
import type { ScenarioFields } from './schema.js';

export interface ResolvedMac {
  readonly mac: MacEntry;
  readonly options: Options;
}

export function schemaOf(spec: OptionSpec): z.ZodType {
  switch (spec.type) {
    case 'integer':
      return integer(spec.min, spec.max).default(spec.default);
    case 'number':
      return number(spec.min, spec.max).default(spec.default);
    case 'flag':
      return flag().default(spec.default);
    case 'choice':
      return choice(spec.choices).default(spec.default);
    case 'list':
      return list(integer(spec.min, spec.max), JSON.stringify(spec.default))
        .min(1, 'Give at least one number.')
        .default([...spec.default]);
    case 'perLink': {
      const one = number(spec.min, spec.max);
      const error = `Use a number from ${spec.min} to ${spec.max}, or a list of one for each link.`;
      return z.union([one, z.array(one)], { error }).optional();
    }
  }
}

export function isDefault(spec: OptionSpec | undefined, value: unknown): boolean {
  return JSON.stringify(value) === JSON.stringify(spec?.default);
}

function entryOf(draft: Draft): MacEntry {
  const [key, second] = MAC_KEYS.filter((one) => valueAt(draft.data, ['mac', one]) !== undefined);
  if (second) refuse(draft, ['mac', second], `the MAC is already given by ${key}. Keep one of the two.`);
  const given = valueAt(draft.data, ['mac', key]);
  if (key === 'firmware') return placed(draft, ['mac'], () => userMac(given));
  const compiled = isCPath(given) && loadedC(given, check(draft, ['mac'], z.object(buildShape)));
  if (compiled) return userMac(compiled);
  if (key === 'file' || isFirmwarePath(given)) {
    const remedy =
      'Name a .ts, .js, .c or .wasm file. In a program, use loadScenario, or pass the imported MAC as mac.';
    return (
      (isFirmwarePath(given) && macNamed(given)) ||
      refuse(draft, ['mac', key], `no firmware is loaded from here. ${remedy}`)
    );
  }
  const meant = [`${given}.ts`, `${given}.c`].find(
    (file) => typeof given === 'string' && !macNamed(given) && existsSync(file),
  );
  if (meant) refuse(draft, ['mac', key], `a file needs its ending. Use ${meant}.`);
  return (
    (typeof given === 'string' && macNamed(given)) ||
    (macNamed(check(draft, ['mac', 'name'], choice(MACS.map((mac) => mac.name)).default(DEFAULT_MAC))) as MacEntry)
  );
}

/** The keys that the MAC `name` takes beside its name, if it took the place of the draft's. Nothing if it is unknown. */
export function keysOfMac(name: unknown, { data }: Draft): string[] | undefined {
  if (!isCPath(name)) return macNamed(name) && Object.keys(macNamed(name)?.options ?? {});
  const isBuilt = /\.wasm$/i.test(name);
  const settings = isBuilt ? {} : z.object(buildShape).safeParse(valueAt(data, ['mac'])).data;
  try {
    return [...(isBuilt ? [] : BUILD_KEYS), ...Object.keys(loadedC(name, settings ?? {})?.options ?? {})];
  } catch (error) {
    // If this MAC is the one that runs, the same error comes again.
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export function resolveMac(draft: Draft, links: LinkTable): ResolvedMac {
  const { count: linkCount, outgoing } = links;
  const entry = entryOf(draft);
  const mostLinks = outgoing.starts.reduce((most, start, node, starts) =>
    Math.max(most, start - (starts[node - 1] ?? 0)),
  );
  const mac = entry.sizedFor
    ? { ...entry, firmware: placed(draft, ['network'], () => entry.sizedFor?.(mostLinks)) }
    : entry;
  const shape = Object.fromEntries(Object.entries(mac.options).map(([key, spec]) => [key, schemaOf(spec)]));
  const given = MAC_KEYS.find((key) => valueAt(draft.data, ['mac', key]) !== undefined) ?? 'name';
  const others = { [given]: z.unknown().optional(), ...(isCPath(valueAt(draft.data, ['mac', given])) && buildShape) };
  const fields = check(draft, ['mac'], section({ ...others, ...shape }).prefault({}));
  const options = Object.fromEntries(Object.entries(fields).filter(([key]) => Object.hasOwn(shape, key)));
  for (const [key, value] of Object.entries(options)) {
    if (mac.options[key].type === 'perLink' && Array.isArray(value) && value.length !== linkCount) {
      refuse(draft, ['mac', key], `${value.length} values for ${linkCount} links. Give one for each, or one number.`);
    }
  }
  return { mac, options: options as Options };
}

export function resolveLevel(draft: Draft, mac: MacEntry, network: Network, fields: ScenarioFields): 'node' | 'link' {
  const { level = mac.firmware ? 'node' : 'link' } = fields;
  if (level === 'node') {
    if (mac.firmware) return level;
    const others = listOf(MACS.filter(({ firmware }) => firmware).map(({ name }) => name));
    refuse(draft, ['level'], `${mac.name} is centralized, so it has no node level. Use link level, or ${others}.`);
  }
  if (!mac.hasLinkLevel) refuse(draft, ['level'], `${mac.name} is firmware, and has no link level. Use node level.`);
  placed(draft, ['network'], () => {
    const graph = conflictGraphOf(network);
    mac.checkSize?.(graph);
  });
  return level;
}

export function checkRoom(draft: Draft, { controlBytes }: SlotLayout, phy: PhyName): void {
  const most = maxPayloadBytes(PHY_PROFILES[phy]);
  if (controlBytes > most)
    refuse(
      draft,
      ['mac'],
      `its layout has ${controlBytes} controlBytes, and a frame of ${phy} holds ${most}. Use fewer.`,
    );
}
