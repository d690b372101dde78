import { integer } from '../io/input/checks.js';
import { isFields, valueAt } from '../io/input/draft.js';
import { InputError } from '../io/input/input-error.js';
import { counted } from '../io/text/format.js';
import { printable, quote } from '../io/text/suggest.js';
import { loadDraft } from '../scenario/load.js';
import { loadFirmwareAmong } from '../scenario/macs/loaded.js';
import { connect } from '../sweep/redis/connection.js';
import { type Code, hashOfCode, splitMac } from '../sweep/redis/offered-firmware.js';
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

/** A scenario can say more of firmware in C than its name does. */
async function codeIn(file: string): Promise<Code> {
  const mac = /\.(ya?ml|json)$/i.test(file) ? valueAt((await loadDraft(file)).data, ['mac']) : { file };
  const [code] = splitMac(isFields(mac) ? mac : {});
  if (!code)
    throw new InputError(
      `--mac: ${quote(file)} is no firmware file, nor a scenario that names one. Built-in MACs need no flag.`,
    );
  await loadFirmwareAmong([code.file]);
  return code;
}

export async function workerCommand(flags: WorkerFlags): Promise<never> {
  const [threads, lockMs] = [workersOf(flags), 1000 * flagValue('--lock-seconds', flags.lockSeconds, integer(1, 3600))];
  const files = flags.mac?.flatMap((list) => list.split(',')) ?? [];
  const firmware = new Map<string, Code>();
  for (const file of files) {
    const code = await codeIn(file);
    firmware.set(hashOfCode(code), code);
  }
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
