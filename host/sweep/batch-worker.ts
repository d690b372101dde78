import { parentPort, workerData } from 'node:worker_threads';
import { Batches } from './batches.js';
import { scenarioOfJob } from './job.js';
import type { BatchMessage, BatchWork } from './side-by-side.js';

const SLOTS_IN_MESSAGE = 1000;

async function work({ job, runs, taken }: BatchWork): Promise<void> {
  const scenario = { ...(await scenarioOfJob(job)), runs };
  const batches = new Batches(runs, taken);
  const post = (message: BatchMessage): void => parentPort?.postMessage(message);
  let slots = 0;
  const onSlot = (): void => {
    if (++slots % SLOTS_IN_MESSAGE === 0) post({ slots: SLOTS_IN_MESSAGE });
  };
  for (let batch = batches.take(); batch !== undefined; batch = batches.take())
    post({ batch, tally: await batches.play(scenario, batch, onSlot) });
}

void work(workerData);
