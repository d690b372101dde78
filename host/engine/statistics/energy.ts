import type { CurrentProfile } from '../../scenario/current-profiles.js';
import type { RadioTimes } from '../slot.js';

/** Shares of the time, and the charge of one run. */
export interface NodeEnergy {
  readonly node: string;
  readonly sending: number;
  readonly listening: number;
  readonly asleep: number;
  readonly dutyCycle: number;
  readonly meanCurrentMa: number;
  readonly chargeMah: number;
}

const HOUR_US = 3.6e9;

export class EnergyTally {
  private readonly sendingUs: number[] = [];
  private readonly asleepUs: number[] = [];

  add({ sendingUs, asleepUs }: RadioTimes): void {
    for (let node = 0; node < sendingUs.length; node++) {
      this.sendingUs[node] = (this.sendingUs[node] ?? 0) + sendingUs[node];
      this.asleepUs[node] = (this.asleepUs[node] ?? 0) + asleepUs[node];
    }
  }

  merge({ sendingUs, asleepUs }: EnergyTally): void {
    this.add({ sendingUs, asleepUs });
  }

  result(
    nodes: readonly string[],
    { sendMa, listenMa, sleepMa }: CurrentProfile,
    totalUs: number,
    runs: number,
  ): NodeEnergy[] {
    return nodes.map((node, index) => {
      const [sending, asleep] = [this.sendingUs, this.asleepUs].map((times) => (times[index] ?? 0) / totalUs);
      const listening = 1 - sending - asleep;
      const meanCurrentMa = sending * sendMa + listening * listenMa + asleep * sleepMa;
      const chargeMah = (meanCurrentMa * totalUs) / runs / HOUR_US;
      return { node, sending, listening, asleep, dutyCycle: 1 - asleep, meanCurrentMa, chargeMah };
    });
  }
}
