import { arrivalsOf, queuesOf } from '../engine/packet-source.js';
import type { BrokenInvariant } from '../engine/statistics/result.js';
import { surroundingsOf } from '../engine/surroundings.js';
import { InputError } from '../io/input/input-error.js';
import { DiskError } from '../io/output/disk-error.js';
import type { Scenario } from '../scenario/scenario.js';
import { type Evidence, Witness } from '../verify/witness.js';
import { freeTraceName } from './trace-name.js';

const SLOTS_SHOWN = 4;
/** A longer trace is written only on request. */
const MAX_NODE_SLOTS = 2_000_000;

/** Says what became of the trace. Nobody asked for it, so a failure must not hide the finding. */
async function saveTrace({ trace }: Evidence, advice: string): Promise<string> {
  const name = freeTraceName();
  try {
    await trace.save(name);
    return `Saved as ${name}, for minislot replay and minislot export.`;
  } catch (error) {
    if (!(error instanceof InputError || error instanceof DiskError)) throw error;
    return `The trace was not saved. ${error.message} ${advice}`;
  }
}

/** A simulated run is played again up to the slot, so that runs which keep their invariants pay nothing for this. */
export async function showBroken(
  scenario: Scenario,
  { first }: BrokenInvariant,
  recordedAs?: string,
): Promise<string[]> {
  const { slot } = first;
  const mac = scenario.mac.source ? `--mac ${scenario.mac.source.file} ` : '';
  const where = `${mac}--run ${first.run} --from ${Math.max(0, slot - SLOTS_SHOWN)} --to ${slot}`;
  const advice = recordedAs ? `See minislot replay ${recordedAs} ${where} --print` : 'Add --record FILE for a trace.';
  if (scenario.boards) return [advice];
  const [run, keepsTrace] = [first.run - 1, !recordedAs && slot * scenario.nodes.length <= MAX_NODE_SLOTS];
  const witness = new Witness(
    { ...scenario, slots: slot + 1, runs: first.run },
    { ...surroundingsOf(scenario, run), arrivals: arrivalsOf(scenario, run), queues: queuesOf(scenario) },
    { slotsShown: SLOTS_SHOWN, allowsConflicts: true, run, keepsTrace },
  );
  let evidence: Evidence | undefined;
  for (let index = 0; index <= slot && !evidence; index++) evidence = witness.play(index);
  if (!evidence)
    return ['It does not recur when the run is played again, so the firmware keeps state outside HAL memory.'];
  const { violation, timeline } = evidence.counterexample;
  return [
    `BROKEN: ${scenario.runs > 1 ? `in run ${first.run}, ` : ''}${violation}`,
    ...timeline.map((line) => `  ${line}`),
    keepsTrace ? await saveTrace(evidence, advice) : advice,
  ];
}
