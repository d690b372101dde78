import { integer } from '../io/input/checks.js';
import { InputError } from '../io/input/input-error.js';
import { counted } from '../io/text/format.js';
import { printable, quote } from '../io/text/suggest.js';
import { loadedFirmware, loadFirmwareAmong } from '../scenario/macs/loaded.js';
import { connect } from '../sweep/redis/connection.js';
import { QueueWorker } from '../sweep/redis/queue-worker.js';
import { ExitStatus } from './exit-status.js';
import { flagValue, workersOf } from './scenario-flags.js';
import { printJson, warn } from './terminal.js';

interface WorkerFlags {
  readonly queue?: string | true;
  readonly mac?: readonly string[];
  readonly workers?: string;
  readonly lockSeconds: string;
  readonly json?: boolean;
}

export async function workerCommand(flags: WorkerFlags): Promise<never> {
  const [threads, lockMs] = [workersOf(flags), 1000 * flagValue('--lock-seconds', flags.lockSeconds, integer(1, 3600))];
  const files = flags.mac?.flatMap((list) => list.split(',')) ?? [];
  await loadFirmwareAmong(files);
  const hashOf = (file: string): string => {
    const source = loadedFirmware(file)?.source;
    if (!source) throw new InputError(`--mac: ${quote(file)} is no .ts or .js file. Built-in MACs need no flag.`);
    return source.sha256;
  };
  const firmware = new Map(files.map((file) => [hashOf(file), file]));
  const connection = await connect(flags.queue, warn);
  const signal = new Promise<string>((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve));
  const worker = new QueueWorker(connection, { threads, lockMs, firmware }, (text) =>
    warn(text.split('\n').map(printable).join('\n')),
  );
  console.error(`Taking jobs from ${connection.label}, ${threads} at a time, until Ctrl-C or SIGTERM.`);
  const status = (await signal) === 'SIGINT' ? ExitStatus.INTERRUPTED : ExitStatus.DONE;
  await worker.stop();
  const { finished, failed } = worker;
  if (flags.json) printJson({ finished, failed });
  else console.log(`Finished ${counted(finished, 'job')}; ${counted(failed, 'attempt')} failed.`);
  // With Redis away, BullMQ's own connection would go on trying for ever.
  return process.exit(status);
}
