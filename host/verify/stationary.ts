import type { PerLink } from '../../hal/options.js';
import { rowOf } from '../../hal/runtime/adjacency.js';
import { FirmwareError } from '../engine/firmware-error.js';
import { sum } from '../engine/statistics/estimates.js';
import { conflictGraphOf } from '../scenario/network/conflict-graph.js';
import type { Scenario } from '../scenario/scenario.js';
import { SlotPlayer, type State } from './slot-player.js';
import { NO_STATE, StateStore } from './state-store.js';
import type { Verdict } from './verdict.js';

export type Stationary = Required<Pick<Verdict, 'stationary' | 'productFormError'>>;

const MAX_CHAIN_STATES = 1500;
/** A chance of starting over, far below rounding. With it a reducible chain has one answer: its limit from the start. */
const RESTART = 1e-40;

function addTo<Key>(totals: Map<Key, number>, key: Key, amount: number): void {
  totals.set(key, (totals.get(key) ?? 0) + amount);
}

/** The elimination of Grassmann, Taksar and Heyman. It never subtracts, so even tiny chances stay exact. */
export function solveChain(rows: readonly Float64Array[]): number[] {
  for (let last = rows.length - 1; last > 0; last--) {
    const leaving = sum(rows[last].subarray(0, last));
    for (let from = 0; from < last; from++) {
      rows[from][last] /= leaving;
      const share = rows[from][last];
      for (let to = 0; share > 0 && to < last; to++) rows[from][to] += share * rows[last][to];
    }
  }
  const weights = [1];
  for (let to = 1; to < rows.length; to++) weights.push(sum(weights.map((weight, from) => weight * rows[from][to])));
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

/** By schedule: Π p / (1 − p) over its links, multiplied through by Π (1 − p) so that p = 1 stays finite. */
function productForm(scenario: Scenario, activation: PerLink): Map<string, number> {
  const graph = conflictGraphOf(scenario.network);
  let schedules = [{ links: [] as number[], weight: 1 }];
  for (const link of scenario.links.keys()) {
    const p = Math.min(1 - 2 ** -53, typeof activation === 'number' ? activation : activation[link]);
    schedules = schedules.flatMap(({ links, weight }) => [
      { links, weight: weight * (1 - p) },
      ...(links.some((other) => rowOf(graph, link).includes(other))
        ? []
        : [{ links: [...links, link], weight: weight * p }]),
    ]);
  }
  const total = sum(schedules.map(({ weight }) => weight));
  return new Map(schedules.map(({ links, weight }) => [JSON.stringify(links), weight / total]));
}

/** The exact chain of the firmware with all queues held at `backlog`. It gives nothing if the chain is too large. */
export function* stationaryOf(
  scenario: Scenario,
  activation: PerLink,
  backlog: number,
): Generator<void, Stationary | undefined> {
  const player = new SlotPlayer(scenario, { lengths: [], tracksSequences: false, faults: 0 });
  const { choices, stateLength } = player;
  const store = new StateStore(stateLength, 0);
  const idOf = (state: State): number => {
    const found = store.find(state.fill(backlog, 0, scenario.links.length));
    return found === NO_STATE ? store.add(state, NO_STATE) : found;
  };
  const [first, second] = player.firstStates();
  // With draws at power-on there may be a chain for each outcome.
  if (second) return undefined;
  const after = new Int32Array(stateLength);
  const outcomes: { next: Map<number, number>; schedules: Map<string, number> }[] = [];
  for (let id = idOf(first); id < store.count; id++) {
    const [state, next, schedules] = [store.get(id), new Map([[0, RESTART]]), new Map<string, number>()];
    choices.restart();
    do {
      const slot = player.play(state, after);
      if (slot instanceof FirmwareError) throw slot;
      addTo(next, idOf(after), choices.probability);
      addTo(schedules, JSON.stringify(slot.active.toSorted((a, b) => a - b)), choices.probability);
    } while (choices.advance());
    if (store.count > MAX_CHAIN_STATES) return undefined;
    outcomes.push({ next, schedules });
    yield;
  }
  const shares = solveChain(outcomes.map(({ next }) => Float64Array.from(outcomes, (_, to) => next.get(to) ?? 0)));
  const found = new Map<string, number>();
  for (const [state, { schedules }] of outcomes.entries()) {
    for (const [schedule, chance] of schedules) addTo(found, schedule, shares[state] * chance);
  }
  const expected = productForm(scenario, activation);
  const stationary = [...new Set([...expected.keys(), ...found.keys()])]
    .map((key) => ({
      links: (JSON.parse(key) as number[]).map((link) => link + 1),
      probability: found.get(key) ?? 0,
      productForm: expected.get(key) ?? 0,
    }))
    .sort(
      (a, b) =>
        a.links.length - b.links.length || a.links.join().localeCompare(b.links.join(), 'en', { numeric: true }),
    );
  const errors = stationary.map(({ probability, productForm }) => Math.abs(probability - productForm));
  return { stationary, productFormError: errors.reduce((most, error) => Math.max(most, error)) };
}
