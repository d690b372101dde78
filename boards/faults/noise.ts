import { type Air, type Medium, type Signals, UNKNOWN_SOURCE } from '../../hal/runtime/air.js';
import { scramble, toUnit } from '../../hal/runtime/random.js';
import { type FaultContext, type FaultOf, isDuring, isOn } from './fault.js';
import { Luck, signalOffset } from './luck.js';

/** A jammer drowns frames. A false carrier only makes silence seem busy. */
export class Noise {
  private readonly luck: Luck;
  private readonly nodes: Int32Array;
  private readonly offsets: Int32Array;

  constructor(
    private readonly fault: FaultOf<'false-carrier' | 'jammer'>,
    { keyOf }: FaultContext,
  ) {
    this.luck = new Luck(keyOf);
    this.nodes = Int32Array.from(fault.nodes);
    this.offsets = this.nodes.map((node) => signalOffset(node, node));
  }

  isSounding(slot: number): boolean {
    const { fault } = this;
    return (
      isDuring(fault, slot) && (fault.kind === 'false-carrier' || (slot - fault.at) % (fault.on + fault.off) < fault.on)
    );
  }

  add(air: Air, signals: Signals): void {
    const { fault, nodes, offsets } = this;
    if (fault.kind === 'jammer') {
      for (let index = 0; index < nodes.length; index++) this.strike(nodes[index], air, signals);
      return;
    }
    const key = this.luck.in(air);
    // There is a draw for each node in each phase, and its upper half rules out nearly all.
    const upperLimit = Math.ceil(fault.chance * 2 ** 16) | 0;
    for (let index = 0; index < offsets.length; index++) {
      const bits = scramble((key + offsets[index]) | 0);
      if (bits >>> 16 < upperLimit && toUnit(bits) < fault.chance && air.observed[nodes[index]] < 0)
        this.strike(nodes[index], air, signals);
    }
  }

  private strike(node: number, air: Air, signals: Signals): void {
    if (isOn(this.fault, air.tuner.channels[node])) signals.disturb(node, UNKNOWN_SOURCE);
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
