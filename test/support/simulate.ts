import { lastValueFrom, toArray } from 'rxjs';
import { buildScenario, type RunResult, run, type ScenarioInput, type Slot, summarize } from '../../host/index.js';

export function simulate(input: ScenarioInput, options = {}): Promise<RunResult> {
  const scenario = buildScenario(input);
  return lastValueFrom(run(scenario, options).pipe(summarize(scenario)));
}

export function slotsOf(input: ScenarioInput, options = {}): Promise<Slot[]> {
  return lastValueFrom(run(buildScenario(input), options).pipe(toArray()));
}
