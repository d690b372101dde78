import { setImmediate as nextTurn } from 'node:timers/promises';
import { integer, number } from '../io/input/checks.js';
import { counted, whole } from '../io/text/format.js';
import { describeScenario } from '../scenario/describe.js';
import { checkRecordable } from '../trace/recorder.js';
import { formatVerdict } from '../verify/verdict-text.js';
import { type Progress, Verification } from '../verify/verification.js';
import { ExitStatus } from './exit-status.js';
import { takeInterrupts } from './hang-guard.js';
import { flagValue, type ScenarioFlags, scenarioOf } from './scenario-flags.js';
import { interrupts, printJson, startStatus, warn } from './terminal.js';
import { freeTraceName } from './trace-name.js';

interface VerifyFlags extends ScenarioFlags {
  readonly faults: string;
  readonly queueBound?: string;
  readonly maxStates: string;
  readonly maxSeconds: string;
  readonly seededRuns: boolean;
  readonly allowConflicts?: boolean;
  readonly out?: string;
  readonly force?: boolean;
}

function progressText({ states, waiting, slots, transitions }: Progress): string {
  return `${counted(states, 'state')}, ${whole(waiting)} still to explore, ${counted(slots, 'slot')} deep, ${counted(transitions, 'transition')}`;
}

export async function verifyCommand(source: string, flags: VerifyFlags): Promise<ExitStatus> {
  const scenario = await scenarioOf(source, flags);
  const verification = new Verification(scenario, {
    faults: flagValue('--faults', flags.faults, integer(0, 100)),
    queueBound:
      flags.queueBound === undefined ? undefined : flagValue('--queue-bound', flags.queueBound, integer(1, 10_000)),
    maxStates: flagValue('--max-states', flags.maxStates, integer(1, 16_000_000)),
    maxSeconds: flagValue('--max-seconds', flags.maxSeconds, number(0, 1e9)),
    allowConflicts: flags.allowConflicts,
    seededRuns: flags.seededRuns,
  });
  if (flags.out) checkRecordable(flags.out, scenario, flags.force);
  verification.warnings.forEach(warn);
  await takeInterrupts(scenario);
  interrupts().subscribe(() => {
    verification.isInterrupted = true;
  });
  const steps = verification.run();
  let step = steps.next();
  const stop = startStatus(() => (step.done ? '' : progressText(step.value)));
  try {
    for (; !step.done; step = steps.next()) await nextTurn();
  } finally {
    stop();
  }
  const verdict = step.value;
  const trace = verification.trace && (flags.out ?? freeTraceName());
  const effort = `${counted(verdict.states, 'state')} and ${counted(verdict.transitions, 'transition')}`;
  if (flags.json) printJson({ ...verdict, trace });
  else
    console.log(
      `${describeScenario({ ...scenario, boards: undefined })[0]}\n\n${formatVerdict(scenario, verdict)}\n\n${effort} in ${verdict.timing.seconds.toFixed(2)} s`,
    );
  verification.emptyClaims.forEach(warn);
  if (trace) await verification.trace?.save(trace, flags.force);
  if (trace && !flags.json) console.log(`Saved as ${trace}, for minislot replay and minislot export.`);
  if (verification.isInterrupted) return ExitStatus.INTERRUPTED;
  return verdict.safe ? ExitStatus.DONE : ExitStatus.CHECK_FAILED;
}
