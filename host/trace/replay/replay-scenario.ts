import { kindNames } from '../../../hal/frame.js';
import { maxPayloadBytes, PHY_PROFILES } from '../../../hal/runtime/phy.js';
import { timeSlot } from '../../../hal/runtime/slot-timing.js';
import { check } from '../../io/input/checks.js';
import { draftOf, isFields, refuse } from '../../io/input/draft.js';
import { InputError } from '../../io/input/input-error.js';
import { printable, quote } from '../../io/text/suggest.js';
import { applyOverrides } from '../../scenario/load.js';
import { MACS } from '../../scenario/macs/catalogue.js';
import { loadFirmwareAmong } from '../../scenario/macs/loaded.js';
import type { Override } from '../../scenario/override.js';
import { phyOf, resolveBoards } from '../../scenario/resolve-boards.js';
import { isDefault, resolveMac } from '../../scenario/resolve-mac.js';
import type { Scenario } from '../../scenario/scenario.js';
import { boardsSchema } from '../../scenario/schema.js';
import { surveyOf } from '../export/exporter.js';
import type { TraceFile } from '../trace-file.js';

/** The trace's scenario with firmware: its own if that is built in, or what the overrides name. */
export async function replayScenario(trace: TraceFile, overrides: readonly Override[]): Promise<Scenario> {
  const { scenario, header, path } = trace;
  const { name, source, options } = header.firmware;
  const stray = overrides.find(({ path }) => path[0] !== 'mac' && path[0] !== 'boards');
  if (stray) throw new InputError(`${stray.origin}: the trace has settled this. Only mac and boards can be set.`);
  const named = overrides.findLast(({ path }) => ['mac.name', 'mac.file'].includes(path.join('.')));
  if (!named && (source || !MACS.some((mac) => mac.name === name))) {
    const origin = source ? `firmware in ${quote(source.file)}` : `the unknown MAC ${quote(name)}`;
    throw new InputError(`${path}: recorded with ${origin}. A trace never loads code: name the firmware with --mac.`);
  }
  await loadFirmwareAmong([named?.value]);
  // Only names and values come from the trace, and only for options that the firmware declares.
  const bare = applyOverrides(draftOf({ mac: named ? {} : { name } }, path), overrides);
  const { mac } = resolveMac(bare, scenario.network.links);
  const kept = Object.entries(options).filter(([key]) => Object.hasOwn(mac.options, key));
  const written = bare.data as { mac: object };
  const draft = { ...bare, data: { ...written, mac: { ...Object.fromEntries(kept), ...written.mac } } };
  if (!mac.firmware) refuse(draft, ['mac', 'name'], `${printable(mac.name)} has no firmware. Use a node-level MAC.`);
  const resolved = resolveMac(draft, scenario.network.links);
  const layout = mac.layout(resolved.options);
  const fields = check(draft, ['boards'], boardsSchema.prefault({}));
  for (const key of ['onBoard', 'handlerUs'] as const)
    if (fields[key]) refuse(draft, ['boards', key], 'a replay runs the MAC on the host. Remove this.');
  const boards = resolveBoards(draft, fields, scenario.network, 'node');
  if (boards && scenario.traffic.payloadBytes > maxPayloadBytes(PHY_PROFILES[phyOf(boards.settings)])) {
    refuse(draft, ['boards'], "the trace's DATA frames are too long for these boards. Record it with phy: cc1101.");
  }
  const hasTuned = (): boolean => surveyOf(trace, {}).isTuned;
  if (boards && phyOf(boards.settings) !== scenario.phy && hasTuned())
    refuse(
      draft,
      ['boards'],
      `the trace uses the channels of ${scenario.phy}. Record it with phy: ${phyOf(boards.settings)}.`,
    );
  return {
    ...scenario,
    ...resolved,
    kindNames: kindNames({ ...header.firmware.kinds, ...mac.firmware.kinds }),
    layout,
    timing: timeSlot(layout, scenario.phyProfile, scenario.traffic.payloadBytes),
    boards,
  };
}

export interface OverriddenDefault {
  readonly option: string;
  readonly recorded: unknown;
  readonly default: unknown;
}

/** The options in which the trace's value, and not the firmware's default or a flag, is what runs. */
export function overriddenDefaults({ mac, options }: Scenario, overrides: readonly Override[]): OverriddenDefault[] {
  const isSet = (option: string): boolean =>
    overrides.some(
      ({ path, value }) => path[0] === 'mac' && (path[1] === option || (isFields(value) && option in value)),
    );
  return Object.entries(mac.options)
    .filter(([option, spec]) => !isDefault(spec, options[option]) && !isSet(option))
    .map(([option, spec]) => ({ option, recorded: options[option], default: spec.default ?? null }));
}
