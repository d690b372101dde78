import { lastValueFrom, tap } from 'rxjs';
import * as z from 'zod';
import type { RunResult } from '../engine/statistics/result.js';
import { summarize } from '../engine/statistics/summarize.js';
import { draftOf, refuse } from '../io/input/draft.js';
import { run } from '../run/run.js';
import { CURRENT_PROFILES } from '../scenario/current-profiles.js';
import { loadNamedFiles } from '../scenario/load.js';
import { expand } from '../scenario/override.js';
import { resolveScenario, type Scenario } from '../scenario/scenario.js';
import { type Extras, extrasOf } from './extras.js';

/** One run, with all that is needed to play it. */
export interface Job {
  /** The keys of a scenario file. */
  readonly scenario: unknown;
  readonly run: number;
  /** The hashes that the files named in the scenario must have. */
  readonly digest?: string;
}

/** A job failed, and would again. The sweep goes on with the others. */
export class JobFailure extends Error {}

/** Something that plays jobs: the local pool, or a queue. */
export interface Executor {
  /** How many jobs it should hold at once to stay busy. */
  readonly concurrency: number;
  /** An executor that can ends the job on `signal`. */
  execute(job: Job, signal?: AbortSignal): Promise<Outcome>;
  /** A few words for the progress line. */
  status?(): string;
  /** Abandons any job still under way. */
  close(): Promise<void>;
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
  readonly unreceived?: number;
  readonly extras?: Extras;
}

/** For an outcome that comes back from a disk or a queue. */
export const outcomeSchema = z.object({
  ...Object.fromEntries(METRIC_NAMES.map((name) => [name, z.number().nullable()])),
  path: z.array(z.number()),
  unreceived: z.number().optional(),
  extras: z.record(z.string(), z.number().nullable()).optional(),
}) as unknown as z.ZodType<Outcome>;

const PATH_PARTS = 40;

export async function scenarioOfJob(job: Job): Promise<Scenario> {
  const draft = expand(draftOf(job.scenario, 'job'));
  await loadNamedFiles(draft);
  const scenario = { ...resolveScenario(draft), runs: 1, firstRun: job.run };
  if (scenario.boards) refuse(draft, ['boards'], 'a sweep is simulated. Remove the boards.');
  if ((scenario.origin?.hashes.join() ?? '') !== (job.digest ?? ''))
    refuse(draft, [], 'a file that it names has changed. Start the sweep again.');
  return scenario;
}

export async function runJob(job: Job): Promise<Outcome> {
  const scenario = await scenarioOfJob(job);
  const parts = Math.min(PATH_PARTS, scenario.slots);
  const path: number[] = [];
  let [queued, area, partStart] = [0, 0, 0];
  // With flows, MACs are compared by duty cycle too.
  const isMetered = scenario.routes && scenario.level === 'node';
  const played = isMetered ? { ...scenario, energy: scenario.energy ?? CURRENT_PROFILES.cc2420 } : scenario;
  const result = await lastValueFrom(
    run(played).pipe(
      tap(({ index, arrived, dropped, acknowledged }) => {
        queued += arrived.length - dropped.length - acknowledged.length;
        area += queued;
        if ((index + 1) * parts < (path.length + 1) * scenario.slots) return;
        path.push(Number((area / (index + 1 - partStart) / scenario.links.length).toPrecision(5)));
        [area, partStart] = [0, index + 1];
      }),
      summarize(played),
    ),
  );
  const figures = Object.entries(METRICS).map(([name, read]) => [name, read(result)]);
  const extras = extrasOf(result, scenario);
  return { ...Object.fromEntries(figures), path, unreceived: result.unreceived, extras };
}
