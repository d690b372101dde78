import { type Air, type Medium, type Signals, UNKNOWN_SOURCE } from '../../hal/runtime/air.js';
import { toUnit } from '../../hal/runtime/random.js';
import { type FaultContext, type FaultOf, isDuring, isOn } from './fault.js';
import { Luck, signalKey } from './luck.js';

/** A jammer drowns frames. A false carrier only makes silence seem busy. */
export class Noise {
  private readonly luck: Luck;
  private readonly nodes: Int32Array;

  constructor(
    private readonly fault: FaultOf<'false-carrier' | 'jammer'>,
    { keyOf }: FaultContext,
  ) {
    this.luck = new Luck(keyOf);
    this.nodes = Int32Array.from(fault.nodes);
  }

  isSounding(slot: number): boolean {
    const { fault } = this;
    return (
      isDuring(fault, slot) && (fault.kind === 'false-carrier' || (slot - fault.at) % (fault.on + fault.off) < fault.on)
    );
  }

  add(air: Air, signals: Signals): void {
    const { fault, nodes } = this;
    const isJammer = fault.kind === 'jammer';
    const chance = isJammer ? 1 : fault.chance;
    const key = this.luck.in(air);
    for (let index = 0; index < nodes.length; index++) {
      const node = nodes[index];
      const strikes = isJammer || (toUnit(signalKey(key, node, node)) < chance && air.observed[node] < 0);
      if (strikes && isOn(fault, air.tuner.channels[node])) signals.disturb(node, UNKNOWN_SOURCE);
    }
  }
}

export class NoisyMedium implements Medium {
  private slot = -1;
  private sounding: readonly Noise[] = [];

  constructor(
    private readonly inner: Medium,
    private readonly noises: readonly Noise[],
  ) {}

  isNoisy(slot: number): boolean {
    if (slot !== this.slot) this.enter(slot);
    return this.sounding.length > 0;
  }

  carry(air: Air, signals: Signals): Promise<void> | undefined {
    const carried = this.inner.carry(air, signals);
    return carried ? this.addAfter(carried, air, signals) : this.add(air, signals);
  }

  private enter(slot: number): void {
    this.slot = slot;
    this.sounding = this.noises.filter((noise) => noise.isSounding(slot));
  }

  private add(air: Air, signals: Signals): undefined {
    if (this.isNoisy(air.slot)) for (const noise of this.sounding) noise.add(air, signals);
  }

  private async addAfter(carried: Promise<void>, air: Air, signals: Signals): Promise<void> {
    await carried;
    this.add(air, signals);
  }
}
