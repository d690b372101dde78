import { dirname } from 'node:path';
import { draftOf, placed } from '../io/input/draft.js';
import { InputError } from '../io/input/input-error.js';
import { LIMITS, megabytes } from '../io/input/limits.js';
import { checkOutput, writeOutput } from '../io/output/output-file.js';
import { CAPACITY } from '../scenario/capacity/capacity.js';
import { checkFeatures } from '../scenario/features.js';
import { endingOf } from '../scenario/import/loaded.js';
import { formatInspection, inspect } from '../scenario/inspect/inspection.js';
import { applyOverrides, loadDraft } from '../scenario/load.js';
import { conflictGraphOf } from '../scenario/network/conflict-graph.js';
import type { Scenario } from '../scenario/scenario.js';
import { ExitStatus } from './exit-status.js';
import { overridesOf, type ScenarioFlags, scenarioOf } from './scenario-flags.js';
import { printJson, warn } from './terminal.js';

interface InspectFlags extends ScenarioFlags {
  readonly out?: readonly string[];
  readonly force?: boolean;
}

async function contentFor(out: string, source: string, flags: InspectFlags, scenario: Scenario): Promise<string> {
  if (endingOf(out) === 'svg') return (await import('../scenario/inspect/network-drawing.js')).drawNetwork(scenario);
  const { toYaml, writtenOut } = await import('../scenario/write-scenario.js');
  const data = writtenOut(applyOverrides(await loadDraft(source), overridesOf(flags)), scenario, dirname(out));
  if (scenario.origin?.plan?.directions?.some(({ changes }) => changes?.length)) {
    warn(`${out} has the mean of each delivery ratio. Only the K7 file itself changes over time.`);
  }
  if (scenario.traffic.pattern === 'ring')
    warn(`${out} has the mean rates of the ring's own traffic, and not its pattern.`);
  if (endingOf(out) === 'json') return `${JSON.stringify(data)}\n`;
  const text = toYaml(data);
  if (text.length <= LIMITS.yamlBytes) return text;
  throw new InputError(
    `${out}: this would pass the limit of ${megabytes(LIMITS.yamlBytes)} for YAML. Write a .json file.`,
  );
}

export async function inspectCommand(source: string, flags: InspectFlags): Promise<ExitStatus> {
  for (const out of flags.out ?? []) {
    if (!/\.(svg|ya?ml|json)$/i.test(out))
      throw new InputError(`${out}: the ending names no format. Use .svg, .yaml or .json.`);
    checkOutput(out, flags.force);
  }
  const scenario = await scenarioOf(source, flags, false);
  placed(draftOf(undefined, source), [], () => conflictGraphOf(scenario.network));
  const inspection = await inspect(scenario);
  if (flags.json) printJson(inspection);
  else console.log(formatInspection(scenario, inspection));
  if (inspection.capacityBounds) checkFeatures(scenario, CAPACITY).forEach(warn);
  for (const out of flags.out ?? []) {
    writeOutput(out, await contentFor(out, source, flags, scenario), flags.force);
    if (!flags.json) console.log(`Wrote ${out}.`);
  }
  return ExitStatus.DONE;
}
