#!/usr/bin/env node
import { CommanderError } from 'commander';
import { ExitStatus } from './exit-status.js';
import { withoutPasswords } from './flags.js';
import { createProgram } from './program.js';

/** By name, so that no command's code loads before it runs. Any other error is a bug, and shows its stack. */
const STATUS_OF: Readonly<Record<string, ExitStatus>> = {
  InputError: ExitStatus.BAD_INPUT,
  FirmwareError: ExitStatus.BAD_INPUT,
  DiskError: ExitStatus.FAULT,
  QueueError: ExitStatus.FAULT,
  BoardError: ExitStatus.FAULT,
  Interruption: ExitStatus.INTERRUPTED,
};

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader such as `head` may leave early, which is no fault.
  if (error.code === 'EPIPE') return;
  console.error(`error: cannot write the output (${error.message}). Check the disk and the redirection.`);
  process.exit(ExitStatus.FAULT);
});

async function report(error: unknown): Promise<void> {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? ExitStatus.DONE : ExitStatus.BAD_INPUT;
  } else if (error instanceof Error && Object.hasOwn(STATUS_OF, error.name)) {
    const { printable } = await import('../io/text/suggest.js');
    console.error(`error: ${withoutPasswords(error.message).split('\n').map(printable).join('\n       ')}`);
    process.exitCode = STATUS_OF[error.name];
  } else {
    throw error;
  }
}

/** Stands until the command ends, so that one left waiting for nothing does not pass for a success. */
function stalled(): void {
  console.error(
    'error: the command stopped before its end. This is a fault in minislot, or firmware that awaits for ever.',
  );
  process.exitCode = ExitStatus.FAULT;
}

process.once('beforeExit', stalled);
void createProgram()
  .parseAsync()
  .catch(report)
  .finally(() => process.off('beforeExit', stalled));
