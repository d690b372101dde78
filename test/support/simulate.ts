// Statistical tests use the built package: the test runner's module wrappers slow the slot loop severalfold.
import { buildScenario, run, summarize } from 'minislot';
import { lastValueFrom, toArray } from 'rxjs';
import type { RunResult, ScenarioInput, Slot } from '../../host/index.js';

export function simulate(input: ScenarioInput): Promise<RunResult> {
  const scenario = buildScenario(input);
  return lastValueFrom(run(scenario).pipe(summarize(scenario)));
}

export function slotsOf(input: ScenarioInput, options = {}): Promise<Slot[]> {
  return lastValueFrom(run(buildScenario(input), options).pipe(toArray()));
}
