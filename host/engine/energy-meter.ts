import type { Air } from '../../hal/runtime/air.js';
import { payloadLengthOf } from '../../hal/runtime/packed-frame.js';
import { airtimeUs } from '../../hal/runtime/phy.js';
import type { SleepTable } from '../../hal/runtime/sleep-table.js';
import type { Scenario } from '../scenario/scenario.js';
import type { RadioTimes } from './slot.js';

/** Times each radio through a slot. A radio listens whenever it neither sends nor sleeps. */
export class EnergyMeter {
  private sendingUs: number[] = [];
  private asleepUs: number[] = [];
  private readonly edgesUs: readonly number[];

  constructor(
    private readonly scenario: Scenario,
    private readonly sleepers: SleepTable,
  ) {
    this.edgesUs = [...scenario.timing.startsUs, scenario.timing.phasesUs];
  }

  beginSlot(): void {
    const { nodes, timing } = this.scenario;
    this.sendingUs = nodes.map(() => 0);
    // After the last phase there is nothing to listen for.
    this.asleepUs = nodes.map(() => timing.slotUs - timing.phasesUs);
  }

  watch(air: Air): void {
    const { phase, senders, senderCount } = air;
    const { phyProfile, traffic } = this.scenario;
    for (const node of senders.subarray(0, senderCount)) {
      this.sendingUs[node] += airtimeUs(phyProfile, payloadLengthOf(air.frameOf(node), traffic.payloadBytes));
      if (this.sleepers.isAsleep(node, phase)) this.asleepUs[node] -= this.edgesUs[phase + 1] - this.edgesUs[phase];
    }
  }

  endSlot(): RadioTimes {
    const { sendingUs, asleepUs, edgesUs } = this;
    for (const { node, start, end } of this.sleepers.listNaps()) asleepUs[node] += edgesUs[end] - edgesUs[start];
    return { sendingUs, asleepUs };
  }
}
