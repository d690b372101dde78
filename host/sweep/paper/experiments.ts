import { draftOf } from '../../io/input/draft.js';
import { type Axis, type Point, planSweep } from '../plan.js';

export type Experiment = 'grid' | 'ring' | 'ring-long' | 'weights' | 'poisson' | 'grid-sticky' | 'ring-sticky';

export const PAPER_MACS = ['q-csma', 'hybrid', 'd-gms', 'd-ms', 'gms'];
const ALL_MACS = ['q-csma', 'hybrid', 'interleaved', 'd-gms', 'd-ms', 'gms', 'mws'];
export const PATH_LOAD = 0.09;
/** At ε = 0.09 no queue has settled after the paper's 100,000 slots, so a few runs go on this many times as long. */
const LONGER = 40;
const LONG_RUNS = 3;

/** The paper's runs, at its link level and with its parameters. `settings` may change slots, runs and seed. */
export function planExperiments(settings: readonly Axis[]): Record<Experiment, Point[]> {
  const plan = (network: string, varied: Record<string, unknown[]>, fixed: readonly Axis[] = settings): Point[] =>
    planSweep(draftOf({ network, level: 'link', runs: 10 }, 'paper'), [
      ...Object.entries(varied).map(([key, values]) => ({ key, values, origin: key })),
      ...fixed,
    ]);
  const gridLoads = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95];
  const ringLoads = [1, 2, 3, 4, 5, 6, 7, 8, 9].map((step) => step / 100);
  const grid = plan('grid-24', {
    'mac.name': ALL_MACS,
    'traffic.load': gridLoads,
  });
  const [{ labels, runs }] = grid;
  const long = { slots: [LONGER * Number(labels.slots)], runs: [Math.min(runs, LONG_RUNS)], seed: [labels.seed] };
  const someLoads = [0.3, 0.6, 0.9];
  return {
    grid,
    ring: plan('ring-9', {
      'mac.name': ALL_MACS,
      'traffic.load': ringLoads,
    }),
    'ring-long': plan(
      'ring-9',
      { 'mac.name': ['q-csma', 'hybrid', 'interleaved'], 'traffic.load': [PATH_LOAD], ...long },
      [],
    ),
    weights: plan('grid-24', { 'mac.weight': ['log', 'linear', 'loglog'], 'traffic.load': someLoads }),
    poisson: plan('grid-24', { 'mac.name': PAPER_MACS, 'traffic.load': someLoads, 'traffic.pattern': ['poisson'] }),
    // It has no link level.
    'grid-sticky': plan('grid-24', { level: ['node'], 'mac.name': ['sticky'], 'traffic.load': gridLoads }),
    'ring-sticky': plan('ring-9', { level: ['node'], 'mac.name': ['sticky'], 'traffic.load': ringLoads }),
  };
}
