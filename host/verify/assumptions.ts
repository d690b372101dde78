// What a proof rests on, in words.
import { counted, whole } from '../io/text/format.js';
import type { Consumer } from '../scenario/features.js';
import type { Model, QueuePlan } from './model.js';

export const VERIFY: Consumer = {
  name: 'verify',
  // A forwarded packet is an arrival, and the search tries all of those.
  honours: ['oneWayHearing', 'senseOnly', 'energy', 'flows'],
  leavesOut: ['loss', 'miss', 'faults', 'boards', 'deliveryRatios', 'signalStrength'],
  consequence:
    'its channel is simulated, loses no frame, and lets any two signals collide. --faults N adds lost frames.',
};

export const NO_HIDDEN_STATE = 'the firmware keeps no state outside HAL memory';

/** Nothing where every length is explored as it is. */
export function queueAssumption({ horizon, queueBound, coversAllQueues }: QueuePlan): string | undefined {
  if (horizon !== undefined)
    return `as queueHorizon says, all queues of ${counted(horizon, 'packet')} or more are alike`;
  return coversAllQueues ? undefined : `no queue grows past ${counted(queueBound, 'packet')}`;
}

export function assumptionsOf(queues: QueuePlan, { tracksSequences }: Model, isCompiled: boolean): string[] {
  return [
    queueAssumption(queues) ?? [],
    tracksSequences ? [] : 'the firmware only passes sequence numbers on, and does not act on them',
    isCompiled
      ? 'the firmware stays within its variables when it uses a pointer, and acts alike where int has another width'
      : `${NO_HIDDEN_STATE}, such as in a library or in WebAssembly`,
  ].flat();
}

export function wrongHorizon(horizon: number, length: number): string {
  return (
    `queueHorizon is wrong: the firmware acts otherwise on a queue of ${whole(length)} than on one of ${whole(horizon)}. ` +
    'Raise it, or remove it for a proof of short queues only'
  );
}

export const UNCONFIRMED =
  'a violation follows if a chance of 0 or 1, drawn after a long queue was read, is another for a longer queue, or if ' +
  'long queues change their order at will. No real run to it was found. Write a certain choice as an if, or set ' +
  'traffic.queueLimit and --queue-bound to one length, which makes the search exact';
