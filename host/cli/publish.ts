import { join } from 'node:path';
import { writeOnce } from '../io/output/output-file.js';
import { FILES, type SweepFolder } from '../sweep/folder.js';
import { sweepReport } from '../sweep/report/sweep-report.js';
import { resultsOf, toCsv } from '../sweep/results.js';

/** Writes the CSV and the report of a finished sweep. */
export function publish(folder: SweepFolder, warnings: readonly string[] = []): void {
  const results = resultsOf(folder);
  writeOnce(join(folder.path, FILES.csv), () => toCsv(results));
  writeOnce(join(folder.path, FILES.report), () => sweepReport(results, warnings));
}
