// How long the parts of a slot take when the MAC runs on the microcontrollers.
import { airtimeUs, PHY_PROFILES } from '../../../hal/runtime/phy.js';
import { type SlotTiming, timeSlot } from '../../../hal/runtime/slot-timing.js';
import { Role, type SlotLayout } from '../../../hal/slot-layout.js';

const PHY = PHY_PROFILES.cc1101;
/** Beside a frame's airtime: the radio's turns, reading the frame, a handler, and loading the answer. */
const BETWEEN_FRAMES_US = 296;
/** To move one more byte over SPI, or into the log. */
const BYTE_WORK_US = 5;
const HOP_US = 200;
const BEACON_US = 1100;
/** For the slot's keys and arrivals, and ms_on_slot. */
const GAP_US = 500;
const BEFORE_DATA_US = 200;
/** The image allows for this much by itself. */
const USUAL_SETTLE_US = 500;
/** Each board sends a beacon about this often. */
const ROUND_US = 280_000;
/** A board's own, its parent's, and one in which to calibrate. */
const LEAST_PLACES = 3;

export interface BoardTiming extends SlotTiming {
  readonly beaconUs: number;
  readonly gapUs: number;
  readonly beforeDataUs: number;
  readonly beaconPhases: number;
  readonly roundSlots: number;
}

export interface TimingNeeds {
  readonly boardCount: number;
  readonly payloadBytes: number;
  readonly tunes: boolean;
  readonly rssiSettleUs: number;
  /** More time for each handler. */
  readonly handlerUs: number;
}

export function timeBoardSlot(layout: SlotLayout, needs: TimingNeeds): BoardTiming {
  const { boardCount, payloadBytes, tunes, rssiSettleUs, handlerUs } = needs;
  const settleUs = Math.max(0, rssiSettleUs - USUAL_SETTLE_US);
  const extraUs = handlerUs + settleUs + (tunes ? HOP_US : 0);
  const phaseUs = (bytes: number): number =>
    airtimeUs(PHY, bytes) + BETWEEN_FRAMES_US + BYTE_WORK_US * (bytes + 2 * layout.controlBytes) + extraUs;
  const [controlUs, dataUs] = [phaseUs(layout.controlBytes), phaseUs(payloadBytes)];
  const [beaconUs, gapUs] = [BEACON_US + settleUs + (tunes ? HOP_US : 0), GAP_US + extraUs];
  const beforeDataUs = BEFORE_DATA_US + BYTE_WORK_US * payloadBytes;
  const offsetsUs: number[] = [];
  let ownUs = gapUs;
  for (let phase = 0; phase < layout.phaseCount; phase++) {
    const isData = layout.roleOf(phase) === Role.DATA;
    offsetsUs.push(ownUs + (isData ? beforeDataUs : 0));
    ownUs += isData ? beforeDataUs + dataUs : controlUs;
  }
  for (let beaconPhases = 1; ; beaconPhases++) {
    const phasesUs = beaconPhases * beaconUs + ownUs;
    const slotUs = Math.max(phasesUs, layout.slotUs);
    const roundSlots = Math.max(1, Math.floor(ROUND_US / slotUs));
    if (roundSlots * beaconPhases < Math.max(boardCount, LEAST_PLACES)) continue;
    const startsUs = offsetsUs.map((us) => beaconPhases * beaconUs + us);
    const efficiency = (layout.burst * timeSlot(layout, PHY, payloadBytes).dataUs) / slotUs;
    return {
      controlUs,
      dataUs,
      startsUs,
      phasesUs,
      slotUs,
      efficiency,
      beaconUs,
      gapUs,
      beforeDataUs,
      beaconPhases,
      roundSlots,
    };
  }
}
