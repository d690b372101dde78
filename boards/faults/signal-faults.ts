import type { Air, Medium, Signals } from '../../hal/runtime/air.js';
import { type Direction, type Fault, isDuring, isOn } from './fault.js';
import { Fate, SignalFilter } from './signal-filter.js';

/** One fault's verdict on the signals that it covers. */
export interface Spoiler {
  /** Whether it ever leaves a signal unsensed. */
  readonly hides: boolean;
  fateOf(air: Air, listener: number, sender: number): Fate;
}

export interface SignalFault extends Direction {
  readonly fault: Fault;
  readonly spoiler: Spoiler;
}

const NONE: readonly SignalFault[] = [];

/** All faults that act on signals, found by sender and listener. A signal gets the worst fate that any gives it. */
export class SignalFaults extends SignalFilter {
  private readonly everywhere: SignalFault[] = [];
  private readonly byEnds = new Map<number, SignalFault[]>();
  private readonly hiddenSenders = new Set<number | undefined>();
  private hasOneEnded = false;
  /** Those of `everywhere` whose period holds `slot`. */
  private readonly acting: SignalFault[] = [];
  private slot = -1;

  constructor(inner: Medium, faults: readonly SignalFault[]) {
    super(inner);
    for (const one of faults) {
      const { from, to } = one;
      const ends = endsOf(from, to);
      if (one.spoiler.hides) this.hiddenSenders.add(from);
      this.hasOneEnded ||= (from === undefined) !== (to === undefined);
      if (from === undefined && to === undefined) this.everywhere.push(one);
      else if (!this.byEnds.get(ends)?.push(one)) this.byEnds.set(ends, [one]);
    }
  }

  override carry(air: Air, signals: Signals): Promise<void> | undefined {
    if (air.slot !== this.slot) this.enter(air.slot);
    return super.carry(air, signals);
  }

  protected override mayHide(sender: number): boolean {
    return this.hiddenSenders.has(undefined) || this.hiddenSenders.has(sender);
  }

  protected fateOf(listener: number, sender: number): Fate {
    const { acting, air } = this;
    let worst: Fate = Fate.CLEAN;
    for (let index = 0; index < acting.length; index++) {
      const { fault, spoiler } = acting[index];
      if (fault.channels !== undefined && !isOn(fault, air.tuner.channels[sender])) continue;
      worst = Math.max(worst, spoiler.fateOf(air, listener, sender)) as Fate;
    }
    return this.byEnds.size > 0 ? (Math.max(worst, this.fateByEnds(listener, sender)) as Fate) : worst;
  }

  private fateByEnds(listener: number, sender: number): number {
    const own = this.worstOf(endsOf(sender, listener), listener, sender);
    if (!this.hasOneEnded) return own;
    const [fromSender, atListener] = [endsOf(sender, undefined), endsOf(undefined, listener)];
    return Math.max(own, this.worstOf(fromSender, listener, sender), this.worstOf(atListener, listener, sender));
  }

  private worstOf(ends: number, listener: number, sender: number): number {
    const { air } = this;
    let worst: number = Fate.CLEAN;
    for (const { fault, spoiler } of this.byEnds.get(ends) ?? NONE) {
      if (isDuring(fault, air.slot) && isOn(fault, air.tuner.channels[sender]))
        worst = Math.max(worst, spoiler.fateOf(air, listener, sender));
    }
    return worst;
  }

  private enter(slot: number): void {
    this.slot = slot;
    let count = 0;
    for (const one of this.everywhere) if (isDuring(one.fault, slot)) this.acting[count++] = one;
    if (count < this.acting.length) this.acting.length = count;
  }
}

/** No node has this address. */
const ANY = 0xffff;

function endsOf(from: number = ANY, to: number = ANY): number {
  return (from << 16) | to;
}
