import type { Firmware } from '../../hal/firmware.js';
import type { SlotStepper } from '../engine/slot-stepper.js';
import type { Draw } from '../trace/slot-record.js';
import type { Choices } from './choices.js';

/** One way in which `create` can turn out on a node. Its handlers are kept, since they may have closed over a draw. */
export interface PowerOn {
  readonly firmware: Firmware;
  readonly memory: Int32Array;
  readonly draws: readonly Draw[];
}

const MAX_POWER_ONS = 65_536;

/** By node; nothing if there are too many. The stepper must be new, and have drawn from `choices` with notes kept. */
export function powerOnsOf(stepper: SlotStepper, choices: Choices): PowerOn[][] | undefined {
  const drawers = new Set(choices.draws?.map(({ node }) => node));
  let count = 0;
  const all = stepper.installed.map((installed, node) => {
    const noted = (firmware: Firmware): PowerOn => {
      const memory = new Int32Array(stepper.bank.rowLength);
      stepper.bank.packNode(node, memory);
      return { firmware, memory, draws: drawers.has(node) ? (choices.draws ?? []) : [] };
    };
    if (!drawers.has(node)) return [noted(installed)];
    const ways: PowerOn[] = [];
    choices.restart();
    do {
      choices.beginSlot();
      ways.push(noted(stepper.powerOn(node)));
    } while (++count <= MAX_POWER_ONS && choices.advance());
    return ways;
  });
  return count > MAX_POWER_ONS ? undefined : all;
}
