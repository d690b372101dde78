import type { Air, Medium, Signals } from '../../hal/runtime/air.js';

export const Fate = { CLEAN: 0, GARBLED: 1, UNSENSED: 2 } as const;
export type Fate = (typeof Fate)[keyof typeof Fate];

/** Wraps a medium, and decides what becomes of each signal that it reports. */
export abstract class SignalFilter implements Medium, Signals {
  protected air!: Air;
  protected next!: Signals;

  constructor(private readonly inner: Medium) {}

  protected abstract fateOf(listener: number, sender: number): Fate;

  /** Whether any of a sender's signals could be unsensed. */
  protected mayHide(_sender: number): boolean {
    return true;
  }

  carry(air: Air, signals: Signals): Promise<void> | undefined {
    this.air = air;
    this.next = signals;
    return this.inner.carry(air, this);
  }

  reach(listener: number, sender: number): void {
    const fate = this.fateOf(listener, sender);
    if (fate === Fate.CLEAN) this.next.reach(listener, sender);
    else if (fate === Fate.GARBLED) this.next.disturb(listener, sender);
  }

  disturb(listener: number, source: number): void {
    if (source < 0 || this.fateOf(listener, source) !== Fate.UNSENSED) this.next.disturb(listener, source);
  }

  mayBlock(sender: number): boolean {
    return this.mayHide(sender) || this.next.mayBlock?.(sender) === true;
  }

  blocks(listener: number, sender: number): boolean {
    return this.fateOf(listener, sender) === Fate.UNSENSED || this.next.blocks?.(listener, sender) === true;
  }
}

export type Judge = (air: Air, listener: number, sender: number) => Fate;

class JudgedMedium extends SignalFilter {
  constructor(
    inner: Medium,
    private readonly judge: Judge,
  ) {
    super(inner);
  }

  protected fateOf(listener: number, sender: number): Fate {
    return this.judge(this.air, listener, sender);
  }
}

export function filtered(medium: Medium, judge: Judge): Medium {
  return new JudgedMedium(medium, judge);
}
