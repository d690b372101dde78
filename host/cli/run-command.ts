import { catchError, EMPTY, finalize, lastValueFrom, takeUntil, tap } from 'rxjs';
import { BoardError } from '../../boards/board.js';
import { shortfallOf } from '../capacity/capacity.js';
import { fastClock } from '../clock/fast-clock.js';
import { realTimeClock } from '../clock/real-time-clock.js';
import { run } from '../engine/run.js';
import { formatRunSummary, overloadWarning, runWarnings } from '../report/run-summary.js';
import { summarize } from '../statistics/summarize.js';
import { ExitStatus } from './exit-status.js';
import { type ScenarioFlags, scenarioOf } from './scenario-flags.js';
import { interrupts, printJson, startProgress, warn } from './terminal.js';

export interface RunFlags extends ScenarioFlags {
  readonly realtime?: boolean;
}

export async function runCommand(source: string, flags: RunFlags): Promise<ExitStatus> {
  const scenario = await scenarioOf(source, flags);
  const shortfall = await shortfallOf(scenario);
  if (shortfall) warn(overloadWarning(shortfall));
  // npm passes Ctrl-C on, so it can come twice. The second must not cut the report short.
  interrupts().subscribe();
  const progress = await startProgress(scenario.slots * scenario.runs, 'slots');
  let loss: BoardError | undefined;
  const summary = await lastValueFrom(
    run(scenario, { clock: flags.realtime ? realTimeClock() : fastClock() }).pipe(
      takeUntil(interrupts()),
      catchError((error: unknown) => {
        if (!(error instanceof BoardError && error.boards)) throw error;
        loss = error;
        return EMPTY;
      }),
      tap(() => progress.advance()),
      summarize(scenario),
      finalize(() => progress.stop()),
    ),
  );
  const result = loss ? { ...summary, boards: loss.boards, fault: loss.message } : summary;
  if (flags.json) printJson(result);
  else console.log(formatRunSummary(scenario, result));
  for (const warning of runWarnings(result)) warn(warning);
  if (loss) throw loss;
  return result.interrupted ? ExitStatus.INTERRUPTED : ExitStatus.DONE;
}
