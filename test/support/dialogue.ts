import { RadioBus } from '../../boards/sim/radio-bus.js';
import type { Mac } from '../../hal/firmware.js';
import { BUSY } from '../../hal/runtime/air.js';
import { PacketQueues } from '../../hal/runtime/packet-queues.js';
import { describePhase } from '../../host/engine/phase-event.js';
import { SlotStepper } from '../../host/engine/slot-stepper.js';
import { buildScenario, type ScenarioInput } from '../../host/index.js';

type Draws = Record<string, (number | boolean)[]>;

/** A network whose random draws are scripted, and which tells each slot as lines of text. */
export function dialogue(input: ScenarioInput, ownMac?: Mac) {
  const built = buildScenario(input);
  const scenario = ownMac ? { ...built, layout: ownMac.layout({}) } : built;
  const { nodes, network, layout } = scenario;
  const queues = new PacketQueues(network.links.count);
  const bus = new RadioBus(network.hearers);
  let draws: Draws = {};
  const draw = (node: number) => {
    const value = draws[nodes[node]]?.shift();
    if (value === undefined) throw new Error('the script has no draw left');
    return value;
  };
  const probabilities: number[] = [];
  const random = {
    beginSlot() {},
    below: (node: number, bound: number) => (bound === 1 ? 0 : Number(draw(node))),
    chance(node: number, probability: number) {
      probabilities.push(probability);
      return Boolean(draw(node));
    },
  };
  const stepper = new SlotStepper({ ...scenario, mac: ownMac ?? (built.mac.firmware as Mac), queues, random });
  let slot = 0;

  return {
    queues,
    /** Every probability that `chance` was asked with. */
    probabilities,
    /** The names of a node's bits that are set. */
    bits(node: string): string[] {
      const memory = stepper.bank.memories[nodes.indexOf(node)];
      return Object.keys(memory).filter((name) => memory[name] === true && !name.startsWith('last'));
    },
    /** Plays a slot. In the phases named in `garbled`, every listener observes busy. */
    slot(script: Draws = {}, garbled: string[] = []): string[] {
      draws = structuredClone(script);
      const lines: string[] = [];
      stepper.beginSlot(slot++);
      while (stepper.nextPhase()) {
        const { air } = stepper;
        const phase = layout.nameOf(air.phase);
        bus.carry(air, air);
        if (garbled.includes(phase))
          for (const node of air.listeners.slice(0, air.listenerCount)) air.reach(node, BUSY);
        const { frames, heard } = describePhase(scenario, 0, air);
        const sent = frames.map(({ kind, from, to }) => `${kind} ${from}>${to ?? 'all'}`);
        const busy = heard.filter(({ from }) => from === null).map(({ node }) => `busy at ${node}`);
        lines.push(`${phase}: ${[...sent, ...busy].join(', ')}`);
        stepper.deliver();
      }
      const unused = Object.keys(draws).filter((node) => draws[node].length > 0);
      if (unused.length > 0) throw new Error(`${unused} did not use every draw`);
      return lines;
    },
  };
}
