import { join } from 'node:path';
import { counted, table } from '../io/text/format.js';
import { loadDraft, loadNamedFiles } from '../scenario/load.js';
import { FILES, SweepFolder } from '../sweep/folder.js';
import { METRIC_NAMES } from '../sweep/job.js';
import { planSweep } from '../sweep/plan.js';
import { sweepTable } from '../sweep/report/sweep-table.js';
import { estimate, extraNames, resultsOf, resultWarnings } from '../sweep/results.js';
import { axesOf } from './axis-flags.js';
import { ExitStatus } from './exit-status.js';
import { playSweeps, type SweepFlags } from './play-sweeps.js';
import { remarksOn } from './scenario-flags.js';
import { printJson, warn } from './terminal.js';

const MAX_ROWS = 40;

export async function sweepCommand(source: string, flags: SweepFlags): Promise<ExitStatus> {
  const [draft, axes] = [await loadDraft(source), axesOf(flags)];
  await loadNamedFiles(
    draft,
    axes.flatMap(({ key, values }) => values.map((value) => ({ path: key.split('.'), value }))),
  );
  const warnings = new Set<string>();
  const remarks = new Set<string>();
  const plan = planSweep(draft, axes, (scenario) => {
    for (const warning of scenario.warnings) warnings.add(warning);
    for (const line of remarksOn(scenario, flags)) remarks.add(line);
  });
  const folder = new SweepFolder(flags.out, plan);
  for (const line of remarks) console.error(line);
  const status = await playSweeps([folder], flags);
  if (status.interrupted) {
    if (flags.json) printJson(status);
    return ExitStatus.INTERRUPTED;
  }
  const results = resultsOf(folder);
  const found = resultWarnings(results);
  (await import('./publish.js')).publish(folder, [...warnings, ...found]);
  const [csv, report] = [FILES.csv, FILES.report].map((name) => join(flags.out, name));
  if (flags.json) {
    const points = results.map((point) => ({
      ...point.labels,
      ...Object.fromEntries(
        [...METRIC_NAMES, ...extraNames(results)].map((metric) => [metric, estimate(point, metric).mean]),
      ),
      interval95: {
        meanQueue: estimate(point, 'meanQueue').interval,
        throughput: estimate(point, 'throughput').interval,
      },
    }));
    printJson({ csv, report, points, ...status });
  } else {
    const rows = sweepTable(results);
    if (results.length <= MAX_ROWS) console.log(`${table(rows, `l${'r'.repeat(rows[0].length - 2)}l`).join('\n')}\n`);
    console.log(
      `${counted(status.runs - status.resumed, 'run')} in ${status.timing.seconds.toFixed(1)} s. See ${report} and ${csv}.`,
    );
  }
  found.forEach(warn);
  return ExitStatus.DONE;
}
