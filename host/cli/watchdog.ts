// Node hands a signal to a listener only between tasks, so a handler that never returns would swallow Ctrl-C. This
// thread takes the signal in its place, passes it on, and ends the process if the main thread does not answer.
import { Session } from 'node:inspector';
import { runInNewContext } from 'node:vm';
import { parentPort, workerData } from 'node:worker_threads';

const PATIENCE_MS = 1500;
const { answers, wayOut }: { answers: Int32Array; wayOut: string } = workerData;

function forever(): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
}

/** `breakOnSigint` is the one way in which another thread can learn of the signal. */
function untilSignal(work: () => void): void {
  try {
    runInNewContext('work()', { work }, { breakOnSigint: true });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_INTERRUPTED') throw error;
  }
}

function passOn(): void {
  const before = Atomics.load(answers, 0);
  parentPort?.postMessage('interrupt');
  if (Atomics.wait(answers, 0, before, PATIENCE_MS) !== 'timed-out') return;
  // An evaluation runs at once, on top of whatever the main thread is in the middle of.
  const session = new Session();
  session.connectToMainThread();
  session.post('Runtime.evaluate', { expression: wayOut });
}

// The outer wait holds the signal while the inner one is away, so that a second Ctrl-C does not kill the process.
untilSignal(() => {
  parentPort?.postMessage('ready');
  for (;;) {
    untilSignal(forever);
    untilSignal(passOn);
  }
});
