import { type Air, type Medium, type Signals, UNKNOWN_SOURCE } from '../hal/runtime/air.js';
import { encodeFrame } from '../hal/runtime/frame-codec.js';
import type { Desk, Transmission } from './board.js';
import { Fate, SignalFilter } from './faults/signal-filter.js';

export interface BoardPlan {
  /** The node that each board of the desk plays. */
  readonly nodes: readonly number[];
  /** The mask: what one board receives from another that it should not hear is ignored. */
  readonly hears: (listener: number, sender: number) => boolean;
  readonly payloadBytes: number;
}

/** Frames between two boards cross the real air. The wrapped medium carries all the others. */
export class BoardMedium extends SignalFilter {
  private readonly boardOf: ReadonlyMap<number, number>;
  private confirmed: readonly number[] = [];
  private stamp = 0;

  constructor(
    simulated: Medium,
    private readonly desk: Desk,
    private readonly plan: BoardPlan,
  ) {
    super(simulated);
    this.boardOf = new Map(plan.nodes.map((node, board) => [node, board]));
  }

  override carry(air: Air, signals: Signals): Promise<void> | undefined {
    const transmissions = this.transmissionsOf(air);
    return transmissions.length > 0 ? this.exchange(transmissions, air, signals) : super.carry(air, signals);
  }

  /** A frame that crosses the real air still adds to the power that a simulated one meets. */
  override blocks(listener: number, sender: number): boolean {
    return this.next.blocks?.(listener, sender) === true;
  }

  protected override mayHide(): boolean {
    return false;
  }

  protected fateOf(listener: number, sender: number): Fate {
    const board = this.boardOf.get(sender);
    if (board === undefined) return Fate.CLEAN;
    return this.confirmed.includes(board) && !this.boardOf.has(listener) ? Fate.CLEAN : Fate.UNSENSED;
  }

  private transmissionsOf(air: Air): Transmission[] {
    const transmissions: Transmission[] = [];
    const envelope = { panId: this.desk.panId, stamp: this.stamp };
    for (const sender of air.senders.subarray(0, air.senderCount)) {
      const board = this.boardOf.get(sender);
      if (board === undefined) continue;
      const psdu = encodeFrame(air.frameOf(sender), envelope, this.plan.payloadBytes);
      transmissions.push({ board, psdu });
    }
    return transmissions;
  }

  private async exchange(transmissions: readonly Transmission[], air: Air, signals: Signals): Promise<void> {
    const { nodes, hears: mayHear } = this.plan;
    this.stamp = (this.stamp + 1) & 0xff;
    const channels = nodes.map((node) => air.tuner.channels[node]);
    const { sent, receptions } = await this.desk.exchange(transmissions, air.tuner.isTuned ? channels : undefined);
    this.confirmed = sent;
    // This goes first, since a medium that adds up powers passes over a listener that has observed something.
    await super.carry(air, signals);
    for (const { listener, sender, frame } of receptions) {
      if (sender === UNKNOWN_SOURCE) {
        const isAudible = transmissions.some(
          ({ board }) => mayHear(listener, board) && channels[board] === channels[listener],
        );
        if (isAudible) signals.disturb(nodes[listener], sender);
      } else if (mayHear(listener, sender)) {
        if (frame) signals.reach(nodes[listener], nodes[sender]);
        else signals.disturb(nodes[listener], nodes[sender]);
      }
    }
  }
}
