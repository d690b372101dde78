import type { Highs } from 'highs';
import { rowOf } from '../../../hal/runtime/adjacency.js';
import type { ConflictGraph } from '../network/conflict-graph.js';
import type { ScheduleDiagram } from '../network/schedule-diagram.js';

export interface Solution {
  /** The schedules found serve the rates in this much time. */
  readonly enough: number;
  /** No schedules could do it in less, and these links are why. It equals `enough` once the search has ended. */
  readonly needed: number;
  readonly links: readonly number[];
}

const TOLERANCE = 1e-9;
const MAX_ROUNDS = 3000;

let solver: Promise<Highs> | undefined;

function loadSolver(): Promise<Highs> {
  // Its types describe the CommonJS build, in which the loader lies one level deeper.
  solver ??= import('highs').then((module) => (module.default as unknown as () => Promise<Highs>)());
  return solver;
}

/**
 * Finds the least total time on schedules that gives each link its rate. There are too many schedules to list,
 * so this generates columns: it solves over a few, and adds the one that the links' prices value most.
 */
export async function leastAirtime(
  graph: ConflictGraph,
  diagram: ScheduleDiagram,
  rates: readonly number[],
): Promise<Solution> {
  const highs = await loadSolver();
  // The solver's tolerances are absolute, so the rates are scaled to about 1.
  const scale = rates.reduce((most, rate) => Math.max(most, rate));
  return highs.withModel((model) => {
    model.options.set({ output_flag: false, dual_feasibility_tolerance: 1e-10, primal_feasibility_tolerance: 1e-10 });
    for (const rate of rates) model.addRow(rate / scale, highs.infinity, { indices: [], values: [] });
    const add = (schedule: readonly number[]): void => {
      const indices = madeMaximal(graph, schedule);
      model.addCol(1, 0, highs.infinity, { indices, values: indices.map(() => 1) });
    };
    for (const link of rates.keys()) add([link]);
    let bound = { needed: 0, links: [] as number[] };
    for (let round = 1; ; round++) {
      model.run();
      const enough = model.getObjectiveValue() * scale;
      const prices = model.getSolution().rowDual.map((price) => (price > TOLERANCE ? price : 0));
      const schedule = diagram.heaviest(prices);
      const worth = schedule.reduce((sum, link) => sum + prices[link], 0);
      // Scaled so that no schedule is worth more than 1, the prices solve the dual program.
      const needed = rates.reduce((sum, rate, link) => sum + rate * prices[link], 0) / worth;
      if (needed > bound.needed) bound = { needed, links: [...rates.keys()].filter((link) => prices[link] > 0) };
      if (enough <= bound.needed * (1 + TOLERANCE) || round === MAX_ROUNDS) return { enough, ...bound };
      add(schedule);
    }
  });
}

/** Adds links that have no price yet, which saves rounds. They are tried in order from the first link on. */
function madeMaximal(graph: ConflictGraph, schedule: readonly number[]): number[] {
  const isBlocked = new Uint8Array(graph.starts.length - 1);
  const taken: number[] = [];
  const take = (link: number): void => {
    if (isBlocked[link]) return;
    taken.push(link);
    isBlocked[link] = 1;
    for (const other of rowOf(graph, link)) isBlocked[other] = 1;
  };
  schedule.forEach(take);
  for (let step = 0; step < isBlocked.length; step++) take((schedule[0] + step) % isBlocked.length);
  return taken.sort((a, b) => a - b);
}
