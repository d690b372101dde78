import { join } from 'node:path';
import { buildScenario, type ScenarioInput } from '../../host/index.js';
import { replay } from '../../host/trace/replay/replay.js';
import { TraceFile } from '../../host/trace/trace-file.js';
import { Verification } from '../../host/verify/verification.js';
import { all } from './traces.js';

/** Verifies. Of a counterexample it also saves the trace in `folder`, and says how that ends and replays. */
export async function verifyAndReplay(input: ScenarioInput, options: object, folder: string) {
  const scenario = buildScenario(input);
  const verification = new Verification(scenario, options);
  const steps = verification.run();
  let step = steps.next();
  while (!step.done) step = steps.next();
  if (!verification.trace) return { verdict: step.value };
  await verification.trace.save(join(folder, 'found.trace'), true);
  const trace = new TraceFile(join(folder, 'found.trace'));
  const { conflict } = [...trace.read()].at(-1)[0];
  const replayed = await all(replay(trace, { ...scenario, seed: trace.header.seed }));
  return { verdict: step.value, trace: { conflict, slots: replayed.length, diverged: replayed.at(-1).diverged } };
}
