import { Role, type SlotLayout } from '../slot-layout.js';
import { airtimeUs, type PhyProfile } from './phy.js';

export interface SlotTiming {
  readonly controlUs: number;
  readonly dataUs: number;
  /** When each phase begins, from the start of the slot. */
  readonly startsUs: readonly number[];
  readonly slotUs: number;
  /** Data time over slot time. */
  readonly efficiency: number;
}

export function timeSlot(layout: SlotLayout, phy: PhyProfile, payloadBytes: number): SlotTiming {
  const controlUs = airtimeUs(phy, 0) + phy.turnaroundUs;
  const dataUs = airtimeUs(phy, payloadBytes) + phy.turnaroundUs;
  const startsUs: number[] = [];
  let slotUs = 0;
  for (let phase = 0; phase < layout.phaseCount; phase++) {
    startsUs.push(slotUs);
    slotUs += layout.roleOf(phase) === Role.DATA ? dataUs : controlUs;
  }
  return { controlUs, dataUs, startsUs, slotUs, efficiency: (layout.burst * dataUs) / slotUs };
}
