import { type Air, BUSY } from '../../hal/runtime/air.js';
import type { AirFrame } from '../../hal/runtime/packed-frame.js';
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
    readonly payload?: Uint8Array;
    /** Present once any node has tuned in this slot. */
    readonly channel?: number;
  }[];
  /** Each listener that was not idle, with the sender of its clean frame, or `null` if it observed busy. */
  readonly heard: readonly { readonly node: string; readonly from: string | null }[];
}

/** @internal What crossed the air in one phase. `source` is the sender of a clean frame, or `BUSY`. */
export interface Carried {
  readonly phase: number;
  readonly frames: readonly AirFrame[];
  readonly heard: readonly { readonly node: number; readonly source: number }[];
}

/** @internal */
export function carriedBy(air: Air): Carried {
  const { phase, senders, senderCount, listeners, listenerCount, observed } = air;
  const [frames, heard]: [AirFrame[], Carried['heard'][number][]] = [[], []];
  for (let i = 0; i < senderCount; i++) frames.push(air.frameOf(senders[i]));
  for (let i = 0; i < listenerCount; i++) heard.push({ node: listeners[i], source: observed[listeners[i]] });
  return { phase, frames, heard };
}

/** @internal */
export function describeStep(scenario: Scenario, run: number, slot: number, carried: Carried): PhaseEvent {
  const { nodes, layout, timing } = scenario;
  const { phase, frames, heard } = carried;
  return {
    run,
    slot,
    phase,
    role: ROLE_NAMES[layout.roleOf(phase)],
    timeUs: slot * timing.slotUs + timing.startsUs[phase],
    frames: frames
      .toSorted((a, b) => a.source - b.source)
      .map(({ kind, source, destination, ...rest }) => ({
        kind: scenario.kindNames[kind],
        from: nodes[source],
        to: nodes[destination] ?? null,
        ...rest,
      })),
    heard: heard
      .toSorted((a, b) => a.node - b.node)
      .map(({ node, source }) => ({ node: nodes[node], from: source === BUSY ? null : nodes[source] })),
  };
}

/** @internal */
export function describePhase(scenario: Scenario, run: number, air: Air): PhaseEvent {
  return describeStep(scenario, run, air.slot, carriedBy(air));
}
