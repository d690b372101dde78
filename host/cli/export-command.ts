import { extname } from 'node:path';
import { InputError } from '../io/input/input-error.js';
import { streamOutput } from '../io/output/output-file.js';
import { counted, whole } from '../io/text/format.js';
import { listOf } from '../io/text/suggest.js';
import { exportCsv } from '../trace/export/csv.js';
import type { Exporter } from '../trace/export/exporter.js';
import { exportHtml } from '../trace/export/html.js';
import { DISSECTOR, exportPcapng } from '../trace/export/pcapng.js';
import { exportVcd } from '../trace/export/vcd.js';
import { TraceFile } from '../trace/trace-file.js';
import { ExitStatus } from './exit-status.js';
import { type RangeFlags, rangeOf, warnIfTruncated } from './range-flags.js';
import { printJson, startProgress, warn } from './terminal.js';

const EXPORTERS = new Map<string, Exporter>([
  ['.pcapng', exportPcapng],
  ['.vcd', exportVcd],
  ['.csv', exportCsv],
  ['.html', exportHtml],
]);

interface ExportFlags extends RangeFlags {
  readonly force?: boolean;
  readonly json?: boolean;
}

export async function exportCommand(path: string, out: string, flags: ExportFlags): Promise<ExitStatus> {
  const exporter = EXPORTERS.get(extname(out).toLowerCase());
  if (!exporter) throw new InputError(`${out}: the ending names no format. Use ${listOf([...EXPORTERS.keys()])}.`);
  const [trace, range] = [new TraceFile(path), rangeOf(flags)];
  const total = trace.count(range);
  warnIfTruncated(trace);
  const progress = await startProgress(total, 'slots');
  let slots = 0;
  function* counting(): ReturnType<TraceFile['read']> {
    for (const slot of trace.read(range)) {
      slots++;
      progress.advance();
      yield slot;
    }
  }
  await streamOutput(out, exporter(trace, counting(), range), flags.force).finally(progress.stop);
  if (slots < total)
    warn(`one page holds only ${whole(slots)} of these ${whole(total)} slots. Choose others with --from.`);
  const dissector = exporter === exportPcapng ? DISSECTOR : undefined;
  if (flags.json) printJson({ file: out, slots, truncated: trace.truncated, dissector });
  else console.log(`Wrote ${counted(slots, 'slot')} to ${out}.`);
  if (dissector && !flags.json) console.log(`To name the frames, start Wireshark with -X lua_script:${dissector}`);
  return ExitStatus.DONE;
}
