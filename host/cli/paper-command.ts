import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { counted } from '../io/text/format.js';
import { FILES, refuseStrays, SweepFolder } from '../sweep/folder.js';
import { judgeClaims, type PaperResults } from '../sweep/paper/claims.js';
import { planExperiments } from '../sweep/paper/experiments.js';
import { writePaperReport } from '../sweep/paper/paper-report.js';
import { resultsOf } from '../sweep/results.js';
import { ExitStatus } from './exit-status.js';
import { playSweeps, type SweepFlags } from './play-sweeps.js';
import { publish } from './publish.js';
import { assignmentsOf, parseValue } from './scenario-flags.js';
import { printJson } from './terminal.js';

export async function paperCommand(flags: SweepFlags): Promise<ExitStatus> {
  const settings = assignmentsOf(flags).map(({ key, text, origin }) => ({ key, values: [parseValue(text)], origin }));
  const experiments = Object.entries(planExperiments(settings));
  if (!existsSync(join(flags.out, 'grid', FILES.plan))) refuseStrays(flags.out, Object.values(FILES));
  const folders = experiments.map(([name, points]) => new SweepFolder(join(flags.out, name), points, true));
  const status = await playSweeps(folders, flags);
  if (status.interrupted) {
    if (flags.json) printJson(status);
    return ExitStatus.INTERRUPTED;
  }
  for (const folder of folders) publish(folder);
  const results = Object.fromEntries(experiments.map(([name], index) => [name, resultsOf(folders[index])]));
  const claims = judgeClaims(results as unknown as PaperResults);
  writePaperReport(flags.out, results as unknown as PaperResults, claims);
  const report = join(flags.out, FILES.report);
  if (flags.json) {
    printJson({ report, claims, ...status });
  } else {
    for (const { claim, holds, evidence } of claims) {
      console.log(`${holds ? 'holds        ' : 'DOES NOT HOLD'}  ${claim}\n${' '.repeat(17)}${evidence}`);
    }
    console.log(
      `\n${counted(status.runs - status.resumed, 'run')} in ${status.timing.seconds.toFixed(0)} s. See ${report}.`,
    );
  }
  return ExitStatus.DONE;
}
