import { catchError, EMPTY, lastValueFrom, takeUntil, tap } from 'rxjs';
import { BoardError } from '../../boards/board.js';
import { dutyWarning } from '../engine/boards/board-warnings.js';
import { realTimeClock } from '../engine/clock/real-time-clock.js';
import type { RunResult } from '../engine/statistics/result.js';
import { summarize } from '../engine/statistics/summarize.js';
import { logLine } from '../engine/timeline.js';
import { DiskError } from '../io/output/disk-error.js';
import { printable } from '../io/text/suggest.js';
import { run } from '../run/run.js';
import { formatRunSummary, overloadWarning, punctualityLine, runWarnings } from '../run/run-summary.js';
import { CAPACITY, shortfallOf } from '../scenario/capacity/capacity.js';
import { checkFeatures } from '../scenario/features.js';
import { floorAdvice } from '../scenario/network/summing-media.js';
import type { Scenario } from '../scenario/scenario.js';
import { ExitStatus } from './exit-status.js';
import { takeInterrupts } from './hang-guard.js';
import { type ScenarioFlags, scenarioOf, workersOf } from './scenario-flags.js';
import { interrupts, printJson, startProgress, warn } from './terminal.js';

export interface RunFlags extends ScenarioFlags {
  readonly realtime?: boolean;
  readonly log?: boolean;
  readonly record?: string;
  readonly force?: boolean;
  readonly workers?: string;
}

/** A long run on boards must hear of a legal limit before it ends. */
const DUTY_CHECK_SLOT = 1000;

/** Boards, a clock, a trace and a log each take the slots in order. */
function threadsFor({ runs, boards }: Scenario, flags: RunFlags): number {
  const threads = workersOf(flags);
  const inOrder = boards ? 'boards' : (['realtime', 'record', 'log'] as const).find((flag) => flags[flag]);
  if (!inOrder && runs > 1) return threads;
  if (flags.workers !== undefined && threads > 1) {
    const reason = inOrder ? `with ${boards ? '' : '--'}${inOrder} the runs are played in order` : 'there is one run';
    warn(`--workers changes nothing here, since ${reason}.`);
  }
  return 1;
}

export async function runCommand(source: string, flags: RunFlags): Promise<ExitStatus> {
  const scenario = await scenarioOf(source, flags);
  const recorder =
    flags.record === undefined
      ? undefined
      : new (await import('../trace/recorder.js')).Recorder(flags.record, scenario, { overwrite: flags.force });
  const threads = threadsFor(scenario, flags);
  const advice = scenario.level === 'node' && floorAdvice(scenario.origin?.plan);
  if (advice) console.error(`note: ${advice}`);
  const shortfall = await shortfallOf(scenario);
  const overload = shortfall ? [overloadWarning(scenario, shortfall), ...checkFeatures(scenario, CAPACITY)] : [];
  if (!scenario.boards) overload.forEach(warn);
  if (scenario.onBoard)
    (await import('../engine/on-board/build-image.js')).imageOf(scenario.mac).warnings.map(printable).forEach(warn);
  await takeInterrupts(scenario);
  const clock = flags.realtime ? realTimeClock() : undefined;
  const progress = await startProgress(flags.log ? 0 : scenario.slots * scenario.runs, 'slots');
  // With --json, standard output holds nothing else.
  const print = flags.json ? console.error : console.log;
  let fault: BoardError | DiskError | undefined;
  /** A board or disk that fails in mid-run ends it, but the results so far still stand. */
  const keepResults = (error: unknown): typeof EMPTY => {
    if (!((error instanceof BoardError && error.boards) || error instanceof DiskError)) throw error;
    fault ??= error;
    return EMPTY;
  };
  const playInOrder = (): Promise<RunResult> =>
    lastValueFrom(
      run(scenario, { clock, recorder, log: flags.log }).pipe(
        takeUntil(interrupts()),
        catchError(keepResults),
        tap(({ run, index, boards, log }) => {
          if (log && flags.log)
            print(
              log
                .map((line) => (scenario.runs > 1 ? `run ${run + 1}, ` : '') + logLine(scenario, index, line))
                .join('\n'),
            );
          progress.advance();
          const duty = boards && index === DUTY_CHECK_SLOT && dutyWarning(boards);
          if (duty) warn(duty);
        }),
        summarize(scenario),
      ),
    );
  const playing =
    threads > 1
      ? (await import('../sweep/side-by-side.js')).playSideBySide(scenario, threads, progress.advance, interrupts())
      : playInOrder();
  const summary = await playing.finally(() => {
    progress.stop();
    return recorder?.close().catch(keepResults);
  });
  const result = {
    ...summary,
    ...(fault instanceof BoardError && { boards: fault.boards }),
    fault: fault?.message,
    timing: { ...summary.timing, ...clock?.punctuality() },
  };
  if (flags.json) printJson(result);
  else console.log(formatRunSummary(scenario, result) + (clock ? `\n${punctualityLine(clock.punctuality())}` : ''));
  for (const warning of runWarnings(result, scenario.boards && overload)) warn(warning);
  if (fault) throw fault;
  if (result.brokenInvariants && !result.interrupted) {
    const { showBroken } = await import('./broken-invariant.js');
    print(['', ...(await showBroken(scenario, result.brokenInvariants[0], flags.record))].join('\n'));
    return ExitStatus.CHECK_FAILED;
  }
  return result.interrupted ? ExitStatus.INTERRUPTED : ExitStatus.DONE;
}
