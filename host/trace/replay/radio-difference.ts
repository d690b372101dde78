// How radios were set in a slot: asleep, tuned, scanning or synced. Only the effect counts, however the calls were cut up.
import { Setting } from '../../../hal/runtime/tuner.js';
import { printable } from '../../io/text/suggest.js';
import { pairKey } from '../../scenario/network/network.js';
import type { Scenario } from '../../scenario/scenario.js';
import type { SlotRecord } from '../slot-record.js';

export type RadioLog = Pick<SlotRecord, 'naps' | 'settings'>;

export interface RadioDifference {
  readonly phase: number;
  readonly node: number;
  readonly what: 'sleep' | 'radio';
  readonly recorded: string;
  readonly actual: string;
}

/** From `phase` on, one aspect of a node's radio is as `state` says. */
type Change = readonly [phase: number, node: number, aspect: number, state: string];

const SLEEP = 3;

function changesOf({ nodes }: Scenario, { naps, settings }: RadioLog): Change[] {
  const stateOf = (what: number, value: number, phase: number): string =>
    what === Setting.TUNE
      ? `on channel ${value}`
      : what === Setting.SCAN
        ? 'scanning'
        : `synced to ${printable(nodes[value])} for phase ${phase}`;
  return [
    ...naps.flatMap(({ node, start, end }): Change[] => [
      [start, node, SLEEP, 'asleep'],
      [end, node, SLEEP, 'awake'],
    ]),
    ...settings.map(({ phase, node, what, value }): Change => [phase, node, what, stateOf(what, value, phase)]),
  ];
}

function isSame<Row extends object>(one: readonly Row[], other: readonly Row[]): boolean {
  return (
    one.length === other.length &&
    one.every((row, at) => (Object.keys(row) as (keyof Row)[]).every((key) => row[key] === other[at][key]))
  );
}

/** The first one. Sleep and channels are compared only in the slot's first `phaseCount` phases. */
export function radioDifference(
  scenario: Scenario,
  recorded: RadioLog,
  actual: RadioLog,
  phaseCount: number,
): RadioDifference | undefined {
  if (isSame(recorded.naps, actual.naps) && isSame(recorded.settings, actual.settings)) return undefined;
  const atFirst = [`on channel ${scenario.channels.home}`, 'not synced', 'not scanning', 'awake'];
  const states = [new Map<number, string>(), new Map<number, string>()];
  const changes = [recorded, actual]
    .flatMap((log, side) => changesOf(scenario, log).map((change) => ({ side, change })))
    .sort(({ change: a }, { change: b }) => a[0] - b[0] || a[1] - b[1] || a[2] - b[2]);
  for (const [index, { side, change }] of changes.entries()) {
    const [phase, node, aspect, state] = change;
    states[side].set(pairKey(aspect, node), state);
    const next = changes[index + 1]?.change;
    if (next?.[0] === phase && next[1] === node && next[2] === aspect) continue;
    const [was, is] = states.map((known) => known.get(pairKey(aspect, node)) ?? atFirst[aspect]);
    if (was === is || (phase >= phaseCount && aspect !== Setting.SYNC)) continue;
    return {
      phase: Math.min(phase, phaseCount - 1),
      node,
      what: aspect === SLEEP ? 'sleep' : 'radio',
      recorded: was,
      actual: is,
    };
  }
  return undefined;
}
