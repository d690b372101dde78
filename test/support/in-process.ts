import { createRequire } from 'node:module';
import { format } from 'node:util';
import type { Worker } from 'node:worker_threads';
import { onTestFinished, vi } from 'vitest';
import { MAIN, type Outcome, ROOT } from './cli.js';

const require = createRequire(import.meta.url);
const EVENTS = [
  [process, 'SIGINT'],
  [process, 'SIGTERM'],
  [process, 'SIGHUP'],
  [process, 'worker'],
  [process.stdout, 'error'],
] as [NodeJS.EventEmitter, string][];

let isBusy = false;
let loader: Promise<Outcome> | undefined;

/** Lends this process to a command. It gives the function that takes it back, and stops a command that still runs. */
function lend(args: string[], cwd: string, outcome: Outcome): () => Promise<void> {
  if (isBusy) throw new Error('Only one command at a time can run in process.');
  const [home, argv] = [process.cwd(), process.argv];
  const listeners = EVENTS.map(([emitter, event]) => emitter.listeners(event));
  const threads: Worker[] = [];
  process.chdir(cwd);
  process.argv = [process.execPath, MAIN, ...args];
  process.on('worker', (thread) => threads.push(thread));
  const print = (stream: 'stdout' | 'stderr', text: unknown) => {
    outcome[stream] += text;
    return true;
  };
  const spies = [
    vi.spyOn(console, 'log').mockImplementation((...parts) => print('stdout', `${format(...parts)}\n`)),
    vi.spyOn(console, 'error').mockImplementation((...parts) => print('stderr', `${format(...parts)}\n`)),
    vi.spyOn(process.stdout, 'write').mockImplementation((text) => print('stdout', text)),
    vi.spyOn(process.stderr, 'write').mockImplementation((text) => print('stderr', text)),
  ];
  let isLent = true;
  isBusy = true;
  return async () => {
    if (!isLent) return;
    isLent = isBusy = false;
    for (const [index, [emitter, event]] of EVENTS.entries()) {
      for (const listener of emitter.listeners(event).filter((one) => !listeners[index].includes(one))) {
        emitter.off(event, listener as () => void);
        if (event === 'SIGINT' && outcome.status === null) listener(event);
      }
    }
    for (const spy of spies) spy.mockRestore();
    Object.assign(process, { argv, exitCode: undefined });
    process.chdir(home);
    // The watchdog would outlive the command. The loader's thread, which has no such listener, must stay.
    await Promise.all(threads.filter((one) => one.listenerCount('message') > 0).map((one) => one.terminate()));
  };
}

/** The command listens for `beforeExit` until it ends. */
function playMain(): Promise<void> {
  delete require.cache[MAIN];
  require(MAIN);
  const stalled = process.listeners('beforeExit').at(-1);
  return new Promise((resolve) => {
    process.on('removeListener', function check() {
      if (process.listeners('beforeExit').includes(stalled)) return;
      process.off('removeListener', check);
      resolve();
    });
  });
}

async function play(args: string[], cwd: string): Promise<Outcome> {
  const outcome: Outcome = { status: null, stdout: '', stderr: '' };
  const takeBack = lend(args, cwd, outcome);
  onTestFinished(takeBack);
  await playMain();
  outcome.status = Number(process.exitCode ?? 0);
  await takeBack();
  return outcome;
}

/**
 * Runs the built command in this process, which saves a start and is warm. Use `minislot` for signals, heaps, whether the
 * process ends, and firmware that changes or imports a file, since each file is loaded once.
 */
export async function inProcess(args: string | string[], cwd = ROOT): Promise<Outcome> {
  // The loader's compiler stays in the folder where it was first loaded, so that must be one that lasts.
  loader ??= play('run line-2 --slots 1 --mac examples/aloha.ts'.split(' '), ROOT);
  await loader;
  return play(typeof args === 'string' ? args.split(' ') : args, cwd);
}
