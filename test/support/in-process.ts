import { format } from 'node:util';
import { onTestFinished, vi } from 'vitest';
import * as hangGuard from '../../host/cli/hang-guard.js';
import { createProgram } from '../../host/cli/program.js';
import { type Outcome, ROOT } from './cli.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const BAD_INPUT = ['InputError', 'FirmwareError'];

let isBusy = false;

/** Lends this process to a command. It gives the function that takes it back, and stops a command that still runs. */
function lend(cwd: string, outcome: Outcome): () => void {
  if (isBusy) throw new Error('Only one command at a time can run in process.');
  const [home, listeners] = [process.cwd(), SIGNALS.map((signal) => process.listeners(signal))];
  process.chdir(cwd);
  const print = (stream: 'stdout' | 'stderr', text: unknown) => {
    outcome[stream] += text;
    return true;
  };
  const spies = [
    vi.spyOn(console, 'log').mockImplementation((...parts) => print('stdout', `${format(...parts)}\n`)),
    vi.spyOn(console, 'error').mockImplementation((...parts) => print('stderr', `${format(...parts)}\n`)),
    vi.spyOn(process.stdout, 'write').mockImplementation((text) => print('stdout', text)),
    vi.spyOn(process.stderr, 'write').mockImplementation((text) => print('stderr', text)),
    // Its watchdog would outlive the command, and keep Ctrl-C from this process.
    vi.spyOn(hangGuard, 'takeInterrupts').mockResolvedValue(),
  ];
  let isLent = true;
  isBusy = true;
  return () => {
    if (!isLent) return;
    isLent = isBusy = false;
    for (const [index, signal] of SIGNALS.entries()) {
      for (const listener of process.listeners(signal).filter((one) => !listeners[index].includes(one))) {
        process.off(signal, listener);
        if (signal === 'SIGINT' && outcome.status === null) listener(signal);
      }
    }
    for (const spy of spies) spy.mockRestore();
    process.exitCode = undefined;
    process.chdir(home);
  };
}

/**
 * Runs a command's code in this process, which saves a start and is warm. Bad input gives status 2, and any other error
 * is thrown. Use `minislot` for signals, heaps, the bundle, and a firmware file that changes, since each is loaded once.
 */
export async function inProcess(args: string | string[], cwd = ROOT): Promise<Outcome> {
  const outcome: Outcome = { status: null, stdout: '', stderr: '' };
  const takeBack = lend(cwd, outcome);
  onTestFinished(takeBack);
  try {
    await createProgram().parseAsync(typeof args === 'string' ? args.split(' ') : args, { from: 'user' });
    outcome.status = Number(process.exitCode ?? 0);
  } catch (error) {
    outcome.status = 2;
    if (!BAD_INPUT.includes(error.name)) throw error;
    outcome.stderr += `error: ${error.message}\n`;
  } finally {
    takeBack();
  }
  return outcome;
}
