import { FirmwareError } from '../engine/firmware-error.js';
import { InputError } from '../io/input/input-error.js';
import { type Job, type Outcome, runJob } from './job.js';

/** An error loses its class between threads, so one that is the user's to mend comes back as a value. */
export default function work(job: Job): Promise<Outcome | { readonly refusal: string }> {
  return runJob(job).catch((error: unknown) => {
    if (error instanceof FirmwareError || error instanceof InputError) return { refusal: error.message };
    throw error;
  });
}
