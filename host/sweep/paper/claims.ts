// What the paper's text says of its figures, each made precise enough to be decided by the runs.

import { mean } from '../../engine/statistics/estimates.js';
import { figure } from '../../io/text/format.js';
import { estimate, isGrowing, type PointResult } from '../results.js';
import { type Experiment, PAPER_MACS, PATH_LOAD } from './experiments.js';

export type PaperResults = Readonly<Record<Experiment, readonly PointResult[]>>;

export interface Claim {
  readonly claim: string;
  readonly test: string;
  readonly holds: boolean;
  readonly evidence: string;
}

interface Finding {
  readonly holds: boolean;
  readonly evidence: string;
}

/** "Much" and "significantly" are read as this factor. */
const MUCH = 2;
/** From the third quarter of a run to the last, a settled queue grows by nothing and a linear one by 40%. */
const LEVEL = 0.1;
const LINEAR = 0.3;

type Points = readonly PointResult[];
const nameOf = ({ labels }: PointResult): unknown => labels['mac.weight'] ?? labels.mac;
const queueOf = (point: PointResult): number => estimate(point, 'meanQueue').mean;

function select(points: Points, names: readonly string[], from: number = 0, to: number = 1): Points {
  const isIn = (load: number): boolean => load >= from && load <= to;
  return points.filter((point) => names.includes(String(nameOf(point))) && isIn(Number(point.labels.load)));
}

/** Whether each of `better` has a mean queue `factor` times below each of `worse` at the same load. */
function isBelow(better: Points, worse: Points, factor: number): Finding {
  const pairs = better
    .flatMap((low) => worse.filter((high) => high.labels.load === low.labels.load).map((high) => ({ low, high })))
    .sort((a, b) => queueOf(b.low) / queueOf(b.high) - queueOf(a.low) / queueOf(a.high));
  const failed = pairs.filter(({ low, high }) => !(factor * queueOf(low) < queueOf(high)));
  const loads = [...new Set(failed.map(({ low }) => Number(low.labels.load)))].sort((a, b) => a - b);
  const [{ low, high }] = pairs;
  return {
    holds: failed.length === 0,
    evidence:
      `${failed.length === 0 ? 'Closest' : `Fails at ${loads.join(', ')}; worst`} at ${low.labels.load}: ` +
      `${nameOf(low)} ${figure(queueOf(low))}, ${nameOf(high)} ${figure(queueOf(high))}.`,
  };
}

function finalQueues(points: Points): string {
  const finals = points.map((point) => estimate(point, 'finalQueue').mean);
  return [...new Set([Math.min(...finals), Math.max(...finals)])].map(figure).join(' to ');
}

function allGrow(points: Points): Finding {
  const settled = points
    .filter((point) => !isGrowing(point))
    .map((point) => `${nameOf(point)} at ${point.labels.load}`);
  const holds = settled.length === 0;
  return { holds, evidence: holds ? `Final queues: ${finalQueues(points)}.` : `Not growing: ${settled.join(', ')}.` };
}

/** Near capacity even a stable queue needs more than one run's time to settle, so growth alone proves nothing. */
function settlesAsWell(points: Points, reference: Points): Finding {
  const [loads, referenceLoads] = [points, reference].map((set) =>
    set.filter(isGrowing).map(({ labels }) => labels.load),
  );
  const list = (set: readonly unknown[]): string => set.join(', ') || 'no load';
  return {
    holds: loads.every((load) => referenceLoads.includes(load)),
    evidence: `Still growing: ${nameOf(points[0])} at ${list(loads)}; ${nameOf(reference[0])} at ${list(referenceLoads)}.`,
  };
}

function lateGrowth(points: Points, holds: (growth: number) => boolean): Finding {
  const quarter = ({ outcomes }: PointResult, index: number): number =>
    mean(outcomes.paths.flatMap((path) => path.slice((index * path.length) / 4, ((index + 1) * path.length) / 4)));
  const growths = points.map((point) => ({ point, growth: quarter(point, 3) / quarter(point, 2) - 1 }));
  const evidence = growths.map(
    ({ point, growth }) => `${nameOf(point)} grows by ${Math.round(100 * growth)}% to ${figure(quarter(point, 3))}`,
  );
  return { holds: growths.every(({ growth }) => holds(growth)), evidence: `${evidence.join('; ')}.` };
}

function both(first: Finding, second: Finding): Finding {
  return { holds: first.holds && second.holds, evidence: `${first.evidence} ${second.evidence}` };
}

function sameRanking(poisson: Points, bernoulli: Points): Finding {
  const loads = [...new Set(poisson.map(({ labels }) => Number(labels.load)))];
  const ranking = (points: Points, load: number): string =>
    select(points, PAPER_MACS, load, load)
      .toSorted((a, b) => queueOf(a) - queueOf(b))
      .map(nameOf)
      .join(' < ');
  const differing = loads.find((load) => ranking(poisson, load) !== ranking(bernoulli, load));
  const load = differing ?? Math.max(...loads);
  const contrast = differing === undefined ? '' : `, against ${ranking(bernoulli, load)}`;
  return { holds: differing === undefined, evidence: `At ${load}: ${ranking(poisson, load)}${contrast}.` };
}

function gridClaims({ grid, weights, poisson }: PaperResults): Claim[] {
  const [qCsma, hybrid, greedy] = [['q-csma'], ['hybrid'], ['d-gms', 'd-ms']].map((names) => select(grid, names));
  const at = (points: Points, from: number, to?: number): Points => select(points, PAPER_MACS, from, to);
  return [
    {
      claim: 'Grid: at low to moderate load, D-GMS and D-MS have less delay than Q-CSMA',
      test: 'Lower mean queues at each ρ ≤ 0.7',
      ...isBelow(at(greedy, 0, 0.7), qCsma, 1),
    },
    {
      claim: 'Grid: at high load, D-GMS and D-MS blow up and are much worse than Q-CSMA',
      test: `At each ρ ≥ 0.9, still growing and over ${MUCH} times its mean queue`,
      ...both(allGrow(at(greedy, 0.9)), isBelow(at(qCsma, 0.9), greedy, MUCH)),
    },
    {
      claim: 'Grid: the hybrid has the least delay of the distributed algorithms',
      test: 'The lowest mean queue of the four at each ρ',
      ...isBelow(hybrid, [...qCsma, ...greedy], 1),
    },
    {
      claim: 'Grid: the hybrid keeps the stability of Q-CSMA',
      test: 'It has settled at each ρ at which Q-CSMA has',
      ...settlesAsWell(hybrid, qCsma),
    },
    {
      claim: 'Grid: the hybrid greatly reduces the delay of Q-CSMA',
      test: `Mean queues over ${MUCH} times lower at each ρ ≤ 0.7`,
      ...isBelow(at(hybrid, 0, 0.7), qCsma, MUCH),
    },
    {
      claim: 'Grid: near capacity, the hybrid comes close to Q-CSMA',
      test: 'At ρ = 0.95, each mean queue is over 80% of the other',
      holds: [isBelow(at(hybrid, 0.95), qCsma, 0.8), isBelow(at(qCsma, 0.95), hybrid, 0.8)].every(({ holds }) => holds),
      evidence: `hybrid ${figure(queueOf(at(hybrid, 0.95)[0]))}, q-csma ${figure(queueOf(at(qCsma, 0.95)[0]))}.`,
    },
    {
      claim: 'Grid: centralized GMS has excellent delay',
      test: "At each ρ, a mean queue below each distributed algorithm's, or within 5% of it",
      ...isBelow(select(grid, ['gms']), [...qCsma, ...hybrid, ...greedy], 1 / 1.05),
    },
    {
      claim: 'Grid: of the three weights, log(αq) gives the least delay',
      test: 'The lowest mean queue under Q-CSMA at each ρ tried, with α = 0.1',
      ...isBelow(select(weights, ['log']), select(weights, ['linear', 'loglog']), 1),
    },
    {
      claim: 'Grid: Poisson arrivals give similar results',
      test: 'The five algorithms rank as under Bernoulli arrivals at each ρ tried',
      ...sameRanking(poisson, grid),
    },
  ];
}

function ringClaims({ ring, 'ring-long': long }: PaperResults): Claim[] {
  const beats = (rival: string, from: number): Claim => ({
    claim: `Ring: Q-CSMA and the hybrid have much less delay than ${rival.toUpperCase()}${from > 0 ? ` from ε = ${from}` : ''}`,
    test: `Mean queues over ${MUCH} times lower at each such ε`,
    ...isBelow(select(ring, ['q-csma', 'hybrid'], from), select(ring, [rival]), MUCH),
  });
  const settles = (mac: string, title: string): Claim => ({
    claim: `Ring: at ε = ${PATH_LOAD}, queues under ${title} level off`,
    test: `In the long runs, under ${100 * LEVEL}% of growth from the third quarter to the last`,
    ...lateGrowth(select(long, [mac]), (growth) => growth < LEVEL),
  });
  return [
    {
      claim: 'Ring: GMS is unstable for every ε > 0',
      test: 'Still growing at each ε',
      ...allGrow(select(ring, ['gms'])),
    },
    beats('gms', 0),
    beats('d-gms', 0.03),
    beats('d-ms', 0.05),
    {
      claim: `Ring: at ε = ${PATH_LOAD}, queues under D-GMS and D-MS grow linearly`,
      test: `Over ${100 * LINEAR}% of growth from the third quarter to the last; a straight line has 40%`,
      ...lateGrowth(select(ring, ['d-gms', 'd-ms'], PATH_LOAD), (growth) => growth > LINEAR),
    },
    settles('q-csma', 'Q-CSMA'),
    settles('hybrid', 'the hybrid'),
  ];
}

export function judgeClaims(results: PaperResults): Claim[] {
  return [...gridClaims(results), ...ringClaims(results)];
}
