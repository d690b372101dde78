import type { PacketQueues } from '../../hal/runtime/packet-queues.js';
import { printable } from '../io/text/suggest.js';
import type { Scenario } from '../scenario/scenario.js';
import { RecordedDraws } from '../trace/replay/recorded-draws.js';
import type { Draw } from '../trace/slot-record.js';
import type { Way } from './explorer.js';
import { fallibleBus } from './fallible-bus.js';
import { type Evidence, Witness } from './witness.js';

const SLOTS_SHOWN = 30;

/** Gives nothing if the way exists only in the search's abstraction. */
export function reenact(
  scenario: Scenario,
  { bootDraws, moves }: Way,
  allowsConflicts?: boolean,
): Evidence | undefined {
  const drawsOf = (slot: number): readonly Draw[] => moves[slot].draws;
  let spoils: number[] = [];
  const spoil = (most: number, listener: number, sender: number): number => {
    const steps = Math.min(most, spoils.shift() ?? 0);
    const how = steps < most ? 'cannot decode' : 'does not sense';
    if (steps > 0)
      witness.remarks += printable(` (fault: ${scenario.nodes[listener]} ${how} ${scenario.nodes[sender]})`);
    return steps;
  };
  const arrivals = (slot: number, queues: PacketQueues): void => {
    spoils = [...moves[slot].spoils];
    for (const [link, length] of moves[slot].queues.entries())
      for (let held = queues.lengths[link]; held < length; held++) queues.arrive(link);
  };
  const witness: Witness = new Witness(
    { ...scenario, slots: moves.length },
    { medium: fallibleBus(scenario, spoil), random: new RecordedDraws(bootDraws, drawsOf), arrivals },
    { slotsShown: SLOTS_SHOWN, allowsConflicts, draws: { boot: bootDraws, ofSlot: drawsOf } },
  );
  for (const index of moves.keys()) {
    const evidence = witness.play(index);
    if (evidence) return evidence;
  }
  return undefined;
}
