// `minislot/testing`. It needs no particular runner: a failed check throws.

export { cFirmware } from '../../scenario/macs/c/c-firmware.js';
export type { Verdict, VerifyOptions } from '../verdict.js';
export {
  assertDelivery,
  assertEndToEnd,
  assertInvariants,
  assertNoConflicts,
  assertNoStarvation,
  assertSafe,
  assertStableQueues,
  verify,
} from './checks.js';
export { type Snapshot, type TestNetwork, testNetwork } from './test-network.js';
export { type TestNode, testNode } from './test-node.js';
