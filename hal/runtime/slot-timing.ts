import { Role, type SlotLayout } from '../slot-layout.js';
import { airtimeUs, type PhyProfile } from './phy.js';

export interface SlotTiming {
  readonly controlUs: number;
  readonly dataUs: number;
  /** When each phase begins, from the start of the slot. */
  readonly startsUs: readonly number[];
  /** When the last phase ends. */
  readonly phasesUs: number;
  readonly slotUs: number;
  /** Data time over slot time. */
  readonly efficiency: number;
}

export function timeSlot(layout: SlotLayout, phy: PhyProfile, payloadBytes: number): SlotTiming {
  const controlUs = airtimeUs(phy, layout.controlBytes) + phy.turnaroundUs;
  const dataUs = airtimeUs(phy, payloadBytes) + phy.turnaroundUs;
  const startsUs: number[] = [];
  let phasesUs = 0;
  for (let phase = 0; phase < layout.phaseCount; phase++) {
    startsUs.push(phasesUs);
    phasesUs += layout.roleOf(phase) === Role.DATA ? dataUs : controlUs;
  }
  const slotUs = Math.max(phasesUs, layout.slotUs);
  return { controlUs, dataUs, startsUs, phasesUs, slotUs, efficiency: (layout.burst * dataUs) / slotUs };
}
