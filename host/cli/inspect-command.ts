import { formatInspection, inspect } from '../report/inspection.js';
import { ExitStatus } from './exit-status.js';
import { type ScenarioFlags, scenarioOf } from './scenario-flags.js';
import { printJson } from './terminal.js';

export async function inspectCommand(source: string, flags: ScenarioFlags): Promise<ExitStatus> {
  const scenario = await scenarioOf(source, flags);
  const inspection = await inspect(scenario);
  if (flags.json) printJson(inspection);
  else console.log(formatInspection(scenario, inspection));
  return ExitStatus.DONE;
}
