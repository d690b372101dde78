import { once } from 'node:events';
import { writeSync } from 'node:fs';
import { isImageMac } from '../../hal/runtime/bank.js';
import { builtPath } from '../io/package-files.js';
import { printable } from '../io/text/suggest.js';
import { userSourceOf } from '../io/user-source.js';
import type { CMac } from '../scenario/macs/c/c-firmware.js';
import type { Scenario } from '../scenario/scenario.js';
import { ExitStatus } from './exit-status.js';
import { endGently, interrupts } from './terminal.js';

const WAY_OUT = '__minislotStuck';

/** From here on Ctrl-C goes to the subscribers of `interrupts`, and ends the process if a user's firmware is stuck. */
export async function takeInterrupts({ mac, boards }: Scenario): Promise<void> {
  // npm passes Ctrl-C on, so it can come twice. The second must not cut the report short.
  interrupts().subscribe();
  if (boards) endGently();
  if (!mac.isUsers) return;
  Reflect.set(globalThis, WAY_OUT, (): never => {
    const here = new Error();
    const source = isImageMac(mac.firmware)
      ? (mac.firmware as CMac).build.program.sourceIn(here.stack ?? '')
      : userSourceOf(here);
    writeSync(
      2,
      source ? `\nInterrupted in firmware that does not return:\n  ${printable(source)}\n` : '\nInterrupted.\n',
    );
    return process.exit(ExitStatus.INTERRUPTED);
  });
  const answers = new Int32Array(new SharedArrayBuffer(4));
  const { Worker } = await import('node:worker_threads');
  const watchdog = new Worker(builtPath('cli/watchdog.js'), {
    workerData: { answers, wayOut: `${WAY_OUT}()` },
    execArgv: [],
  });
  await once(watchdog, 'message');
  watchdog.on('message', () => {
    Atomics.add(answers, 0, 1);
    Atomics.notify(answers, 0);
    process.emit('SIGINT');
  });
  watchdog.unref();
}
