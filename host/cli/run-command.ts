import { finalize, lastValueFrom, takeUntil, tap } from 'rxjs';
import { fastClock } from '../clock/fast-clock.js';
import { realTimeClock } from '../clock/real-time-clock.js';
import { run } from '../engine/run.js';
import { formatRunSummary, runWarnings } from '../report/run-summary.js';
import { applyOverrides, loadDraft } from '../scenario/load.js';
import { resolveScenario } from '../scenario/scenario.js';
import { summarize } from '../statistics/summarize.js';
import { ExitStatus } from './exit-status.js';
import { overridesOf, type ScenarioFlags } from './scenario-flags.js';
import { interrupts, printJson, startProgress, warn } from './terminal.js';

export interface RunFlags extends ScenarioFlags {
  readonly realtime?: boolean;
  readonly json?: boolean;
}

export async function runCommand(source: string, flags: RunFlags): Promise<ExitStatus> {
  const scenario = resolveScenario(applyOverrides(await loadDraft(source), overridesOf(flags)));
  if (flags.load !== undefined && scenario.traffic.load === null) {
    warn('--load changes nothing here: every link has a rate of its own, or the pattern takes none.');
  }
  // npm passes Ctrl-C on, so it can come twice. The second must not cut the report short.
  interrupts().subscribe();
  const progress = await startProgress(scenario.slots * scenario.runs, 'slots');
  const result = await lastValueFrom(
    run(scenario, { clock: flags.realtime ? realTimeClock() : fastClock() }).pipe(
      takeUntil(interrupts()),
      tap(() => progress.advance()),
      summarize(scenario),
      finalize(() => progress.stop()),
    ),
  );
  if (flags.json) printJson(result);
  else console.log(formatRunSummary(scenario, result));
  for (const warning of runWarnings(result)) warn(warning);
  return result.interrupted ? ExitStatus.INTERRUPTED : ExitStatus.DONE;
}
