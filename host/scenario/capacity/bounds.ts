// Quick bounds on airtime: the share of slots that the best scheduler needs to serve given rates.
import { rowOf } from '../../../hal/runtime/adjacency.js';
import type { ConflictGraph } from '../network/conflict-graph.js';

/** Links that need at least this airtime, whatever the others do. */
export interface Bottleneck {
  readonly airtime: number;
  readonly links: readonly number[];
}

/** Each link's own rate plus those of its conflicting links. Any maximal schedule needs no more than the most. */
export function crowding(graph: ConflictGraph, rates: readonly number[]): number[] {
  return rates.map((rate, link) => rowOf(graph, link).reduce((sum, other) => sum + rates[other], rate));
}

const CLIQUE_SEEDS = 200;

/** Links that all conflict with each other take turns. This grows such sets round the most crowded links. */
export function heaviestClique(graph: ConflictGraph, rates: readonly number[]): Bottleneck {
  const crowds = crowding(graph, rates);
  const seeds = [...rates.keys()].sort((a, b) => crowds[b] - crowds[a]).slice(0, CLIQUE_SEEDS);
  const conflictsWith = new Int32Array(rates.length);
  let best: Bottleneck = { airtime: 0, links: [] };
  for (const seed of seeds) {
    if (crowds[seed] <= best.airtime) break;
    const candidates = [seed, ...rowOf(graph, seed).toSorted((a, b) => rates[b] - rates[a])];
    for (const link of candidates) conflictsWith[link] = 0;
    const links: number[] = [];
    for (const link of candidates) {
      if (conflictsWith[link] < links.length) continue;
      links.push(link);
      for (const other of rowOf(graph, link)) conflictsWith[other]++;
    }
    const airtime = links.reduce((sum, link) => sum + rates[link], 0);
    if (airtime > best.airtime) best = { airtime, links };
  }
  return best;
}

type Span = readonly [start: number, end: number];
/** Gaps shorter than this share of a link's need are rounding errors. */
const SLIVER = 1e-9;

/** The length of a real timetable, in which each link in turn takes the earliest time left by its conflicts. */
export function firstFitAirtime(graph: ConflictGraph, rates: readonly number[]): number {
  const timetable: Span[][] = [];
  let length = 0;
  for (const [link, rate] of rates.entries()) {
    const busy: Span[] = [];
    for (const other of rowOf(graph, link)) if (other < link) busy.push(...timetable[other]);
    busy.sort((a, b) => a[0] - b[0]).push([Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY]);
    const spans: Span[] = [];
    let [time, needed] = [0, rate];
    for (const [start, end] of busy) {
      const share = Math.min(needed, start - time);
      if (share > SLIVER * rate) {
        spans.push([time, time + share]);
        length = Math.max(length, time + share);
        needed -= share;
      }
      if (needed <= SLIVER * rate) break;
      time = Math.max(time, end);
    }
    timetable.push(spans);
  }
  return length;
}
