import { lastValueFrom, tap } from 'rxjs';
import { run } from '../engine/run.js';
import { draftOf } from '../scenario/draft.js';
import { loadNamedFiles } from '../scenario/load.js';
import { resolveScenario } from '../scenario/scenario.js';
import type { RunResult } from '../statistics/result.js';
import { summarize } from '../statistics/summarize.js';

/** One run, with all that is needed to play it. */
export interface Job {
  /** The keys of a scenario file. */
  readonly scenario: unknown;
  readonly run: number;
}

type Reader = (result: RunResult) => number | null;

function metrics<Name extends string>(readers: Record<Name, Reader>): Record<Name, Reader> {
  return readers;
}

/** The columns of a run's row, in order. They hold no wall-clock figure, so a sweep's CSV is repeatable. */
const METRICS = metrics({
  meanQueue: (result) => result.meanQueue,
  finalQueue: (result) => result.finalQueue,
  throughput: (result) => result.throughput,
  goodputKbps: (result) => result.goodputKbps,
  meanDelay: (result) => result.delay?.mean ?? null,
  p50Delay: (result) => result.delay?.p50 ?? null,
  p99Delay: (result) => result.delay?.p99 ?? null,
  meanDelayMs: (result) => result.delayMs?.mean ?? null,
  fairness: (result) => result.fairness,
  arrived: (result) => result.arrived,
  acknowledged: (result) => result.acknowledged,
  dropped: (result) => result.dropped,
  queued: (result) => result.queued,
  conflictSlots: (result) => result.conflictSlots,
  frames: (result) => result.frames,
  efficiency: (result) => result.efficiency,
  growing: (result) => Number(result.growing),
});

export type Metric = keyof typeof METRICS;
export const METRIC_NAMES = Object.keys(METRICS) as Metric[];

export interface Outcome extends Readonly<Record<Metric, number | null>> {
  /** The mean queue in each of up to `PATH_PARTS` equal parts of the run. */
  readonly path: readonly number[];
}

const PATH_PARTS = 40;

export async function runJob(job: Job): Promise<Outcome> {
  const draft = draftOf(job.scenario, 'job');
  await loadNamedFiles(draft);
  const scenario = { ...resolveScenario(draft), runs: 1, firstRun: job.run };
  const parts = Math.min(PATH_PARTS, scenario.slots);
  const path: number[] = [];
  let [queued, area, partStart] = [0, 0, 0];
  const result = await lastValueFrom(
    run(scenario).pipe(
      tap(({ index, arrived, dropped, acknowledged }) => {
        queued += arrived.length - dropped.length - acknowledged.length;
        area += queued;
        if ((index + 1) * parts < (path.length + 1) * scenario.slots) return;
        path.push(Number((area / (index + 1 - partStart) / scenario.links.length).toPrecision(5)));
        [area, partStart] = [0, index + 1];
      }),
      summarize(scenario),
    ),
  );
  const figures = Object.entries(METRICS).map(([name, read]) => [name, read(result)]);
  return { ...Object.fromEntries(figures), path };
}
