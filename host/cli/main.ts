#!/usr/bin/env node
import { CommanderError } from 'commander';
import { BoardError } from '../../boards/board.js';
import { DiskError } from '../input/disk-error.js';
import { InputError } from '../input/input-error.js';
import { ExitStatus } from './exit-status.js';
import { createProgram } from './program.js';

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader such as `head` may leave early, which is no fault.
  if (error.code === 'EPIPE') return;
  console.error(`error: cannot write the output (${error.message}). Check the disk and the redirection.`);
  process.exit(ExitStatus.FAULT);
});

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? ExitStatus.DONE : ExitStatus.BAD_INPUT;
  } else if (error instanceof InputError || error instanceof DiskError || error instanceof BoardError) {
    console.error(`error: ${error.message.replaceAll('\n', '\n       ')}`);
    process.exitCode = error instanceof InputError ? ExitStatus.BAD_INPUT : ExitStatus.FAULT;
  } else {
    throw error;
  }
}
