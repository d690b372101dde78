import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { type Draft, draftOf, refuse, valueAt } from '../io/input/draft.js';
import { InputError } from '../io/input/input-error.js';
import { applyOverrides } from '../scenario/load.js';
import type { Override } from '../scenario/override.js';
import { keysOfMac } from '../scenario/resolve-mac.js';
import { resolveScenario, type Scenario } from '../scenario/scenario.js';

/** A scenario key and the values that it takes. */
export interface Axis {
  readonly key: string;
  readonly values: readonly unknown[];
  /** The flag that gave it, for messages. */
  readonly origin: string;
}

/** One combination of the axes' values. */
export interface Point {
  /** The keys of a scenario file. */
  readonly scenario: unknown;
  /** What sets its rows apart: network, mac, level, load, each further axis, slots and seed. */
  readonly labels: Readonly<Record<string, string | number | null>>;
  readonly runs: number;
  /** The hashes of the files that the scenario names, if it names any. */
  readonly digest?: string;
}

export const MAX_POINTS = 10_000;
const MAX_RUNS = 1_000_000;

/** Keys that have a column in every sweep. */
const STANDARD_KEYS = ['mac.name', 'level', 'traffic.load', 'slots', 'seed', 'runs'];

/** Checks every combination, so that a bad one is refused before any work starts. */
export function planSweep(base: Draft, given: readonly Axis[], onScenario?: (scenario: Scenario) => void): Point[] {
  // The MAC comes first, because it decides which options the other axes can set.
  const axes = given.toSorted((a, b) => Number(b.key === 'mac.name') - Number(a.key === 'mac.name'));
  checkAxes(axes);
  const macs = axes[0]?.key === 'mac.name' ? axes[0].values : [];
  const extraKeys = axes.map(({ key }) => key).filter((key) => !STANDARD_KEYS.includes(key));
  const points = combinations(base, axes, macs).map((overrides) => {
    const draft = applyOverrides(base, overrides);
    const scenario = resolveScenario(draft);
    onScenario?.(scenario);
    if (scenario.boards) refuse(draft, ['boards'], 'a sweep is simulated. Remove the boards, or use minislot run.');
    if (scenario.mac.source?.unhashed) {
      throw new InputError(
        `${scenario.mac.source.unhashed}, so a sweep could not tell when it changes. Import it by a fixed path.`,
      );
    }
    const extras = extraKeys.map((key) => [key, labelOf(overrides.find(({ path }) => path.join('.') === key)?.value)]);
    const { networkName: network, mac, level, traffic, slots, seed, runs } = scenario;
    const labels = {
      network,
      mac: mac.source ? fileLabel(mac.source.file, macs) : mac.name,
      level,
      load: traffic.load,
      ...Object.fromEntries(extras),
      slots,
      seed,
    };
    return { scenario: draft.data, labels, runs, digest: scenario.origin?.hashes.join() || undefined };
  });
  if (runCountOf(points) > MAX_RUNS) {
    throw new InputError(
      `this sweep has more than the limit of ${MAX_RUNS.toLocaleString('en-US')} runs. Split it up.`,
    );
  }
  return points;
}

/** The file's name, or its path where another of the MACs has that name too. */
function fileLabel(file: string, macs: readonly unknown[]): string {
  return macs.filter((mac) => basename(String(mac)) === basename(file)).length > 1 ? file : basename(file);
}

function checkAxes(axes: readonly Axis[]): void {
  for (const [index, { key, values, origin }] of axes.entries()) {
    const earlier = axes.slice(0, index).find((axis) => axis.key === key);
    if (earlier)
      throw new InputError(`${origin}: ${earlier.origin} sets this already. Give all its values in one list.`);
    if (key === 'runs' && values.length > 1)
      throw new InputError(`${origin}: this cannot be an axis. Give one number.`);
    const texts = values.map((value) => JSON.stringify(value));
    const repeat = texts.find((text, place) => texts.indexOf(text) < place);
    if (repeat) throw new InputError(`${origin}: ${repeat} is listed twice. Remove one.`);
  }
  if (axes.reduce((count, { values }) => count * values.length, 1) > MAX_POINTS) {
    const limit = MAX_POINTS.toLocaleString('en-US');
    throw new InputError(`this sweep has more than the limit of ${limit} combinations. Use fewer values.`);
  }
}

/** The first axis changes slowest. An option that only some of the MACs have is left out for the others. */
function combinations(base: Draft, axes: readonly Axis[], macs: readonly unknown[]): Override[][] {
  let combined: Override[][] = [[]];
  for (const { key, values, origin } of axes) {
    const path = key.split('.');
    const hasOption = (mac: unknown): boolean => path[0] === 'mac' && keysOfMac(mac, base)?.includes(path[1]) === true;
    combined = combined.flatMap((earlier) =>
      macs.some(hasOption) && !hasOption(earlier[0].value)
        ? [earlier]
        : values.map((value) => [...earlier, { path, value, origin }]),
    );
  }
  return combined;
}

function labelOf(value: unknown): string | number | null {
  if (value === undefined) return null;
  return typeof value === 'number' || typeof value === 'string' ? value : JSON.stringify(value);
}

export function runCountOf(points: readonly Point[]): number {
  return points.reduce((count, { runs }) => count + runs, 0);
}

/** Equal for two lists of points exactly when they give the same rows, however their scenarios were written. */
export function fingerprintOf(points: readonly Point[]): string {
  const hash = createHash('sha256');
  for (const { scenario: data, labels, runs } of points) {
    const { network, options, traffic, channel, phy, faults, energy } = resolveScenario(draftOf(data, 'sweep'));
    hash.update(
      JSON.stringify([labels, runs, options, { ...traffic, isLoadPicked: false }, channel, phy, faults, energy]),
    );
    hash.update(
      JSON.stringify([
        valueAt(data, ['radio']),
        ...['positions', 'delivery'].map((key) => valueAt(data, ['network', key])),
      ]),
    );
    // These two go by the names of nodes, and all else by their numbers.
    if (valueAt(data, ['network', 'positions']) ?? valueAt(data, ['network', 'delivery']))
      hash.update(JSON.stringify(network.nodeNames));
    for (const numbers of [network.links.from, network.links.to, network.hearers.starts, network.hearers.items]) {
      hash.update(numbers);
    }
  }
  return hash.digest('hex');
}
