import type { Scenario } from '../../scenario/scenario.js';
import type { SlotRecord } from '../slot-record.js';

/**
 * When a phase began, whether or not it is a step; past the last phase, when that ended. On boards the steps' times are
 * measured, so a phase between two is put no later than the second.
 */
export function phaseTimeUs({ timing }: Scenario, { steps }: SlotRecord, phase: number): number {
  const offsetOf = (one: number): number => (one < 0 ? 0 : (timing.startsUs[one] ?? timing.phasesUs));
  const before = steps.findLastIndex((step) => step.phase <= phase);
  const nominalUs = steps[before].timeUs + offsetOf(phase) - offsetOf(steps[before].phase);
  return Math.min(nominalUs, steps[before + 1]?.timeUs ?? nominalUs);
}
