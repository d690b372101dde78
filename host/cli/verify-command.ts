import { existsSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { integer, number } from '../io/input/checks.js';
import { checkOutput } from '../io/output/output-file.js';
import { counted } from '../io/text/format.js';
import { describeScenario } from '../scenario/describe.js';
import { formatVerdict } from '../verify/verdict-text.js';
import { Verification } from '../verify/verification.js';
import { ExitStatus } from './exit-status.js';
import { flagValue, type ScenarioFlags, scenarioOf } from './scenario-flags.js';
import { interrupts, printJson, warn } from './terminal.js';

interface VerifyFlags extends ScenarioFlags {
  readonly faults: string;
  readonly queueBound?: string;
  readonly maxStates: string;
  readonly maxSeconds: string;
  readonly out?: string;
  readonly force?: boolean;
}

function freeName(number: number = 1): string {
  const name = `counterexample${number > 1 ? `-${number}` : ''}.trace`;
  return existsSync(name) ? freeName(number + 1) : name;
}

export async function verifyCommand(source: string, flags: VerifyFlags): Promise<ExitStatus> {
  // No board takes part in a proof.
  const scenario = { ...(await scenarioOf(source, flags)), boards: undefined };
  const verification = new Verification(scenario, {
    faults: flagValue('--faults', flags.faults, integer(0, 100)),
    queueBound:
      flags.queueBound === undefined ? undefined : flagValue('--queue-bound', flags.queueBound, integer(1, 10_000)),
    maxStates: flagValue('--max-states', flags.maxStates, integer(1, 16_000_000)),
    maxSeconds: flagValue('--max-seconds', flags.maxSeconds, number(0, 1e9)),
  });
  if (flags.out) checkOutput(flags.out, flags.force);
  const { channel, faults, propagation } = scenario;
  if (channel.loss + channel.miss + faults.length > 0 || propagation) {
    warn("verify takes only who hears whom from the scenario. Use --faults N for the channel's losses.");
  }
  interrupts().subscribe(() => {
    verification.isInterrupted = true;
  });
  const steps = verification.run();
  let step = steps.next();
  for (; !step.done; step = steps.next()) {
    if (process.stderr.isTTY) process.stderr.write(`\r${counted(step.value, 'state')}`);
    await nextTurn();
  }
  if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  const verdict = step.value;
  const trace = verification.reenactment && (flags.out ?? freeName());
  const effort = `${counted(verdict.states, 'state')} and ${counted(verdict.transitions, 'transition')}`;
  if (flags.json) printJson({ ...verdict, trace });
  else
    console.log(
      `${describeScenario(scenario)[0]}\n\n${formatVerdict(scenario, verdict)}\n\n${effort} in ${verdict.timing.seconds.toFixed(2)} s`,
    );
  if (trace) await verification.reenactment?.save(trace, flags.force);
  if (trace && !flags.json) console.log(`Saved as ${trace}, for minislot replay and minislot export.`);
  if (verification.isInterrupted) return ExitStatus.INTERRUPTED;
  return verdict.safe ? ExitStatus.DONE : ExitStatus.CHECK_FAILED;
}
