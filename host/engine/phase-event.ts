import { type Air, BUSY } from '../../hal/air.js';
import { byteOf, destinationOf, kindName, kindOf } from '../../hal/frame.js';
import { ROLE_NAMES, type RoleName } from '../../hal/slot-layout.js';
import type { Scenario } from '../scenario/scenario.js';

/** One phase in which anything was sent. Nodes are given by name, in the order of `scenario.nodes`. */
export interface PhaseEvent {
  readonly run: number;
  readonly slot: number;
  readonly phase: number;
  readonly role: RoleName;
  /** When the phase begins, from the start of its run. */
  readonly timeUs: number;
  /** `to` is `null` for a broadcast. */
  readonly frames: readonly {
    readonly kind: string;
    readonly from: string;
    readonly to: string | null;
    readonly value: number;
  }[];
  /** Each listener that was not idle, with the sender of its clean frame, or `null` if it observed busy. */
  readonly heard: readonly { readonly node: string; readonly from: string | null }[];
}

/** @internal */
export function describePhase({ nodes, layout, timing }: Scenario, run: number, air: Air): PhaseEvent {
  const { slot, phase, sent, observed } = air;
  return {
    run,
    slot,
    phase,
    role: ROLE_NAMES[layout.roleOf(phase)],
    timeUs: slot * timing.slotUs + timing.startsUs[phase],
    frames: Array.from(air.senders.slice(0, air.senderCount).sort(), (node) => ({
      kind: kindName(kindOf(sent[node])),
      from: nodes[node],
      to: nodes[destinationOf(sent[node])] ?? null,
      value: byteOf(sent[node]),
    })),
    heard: Array.from(air.listeners.slice(0, air.listenerCount).sort(), (node) => ({
      node: nodes[node],
      from: observed[node] === BUSY ? null : nodes[observed[node]],
    })),
  };
}
