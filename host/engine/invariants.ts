import { Fate } from '../../boards/faults/signal-filter.js';
import type { Invariant, NodeView } from '../../hal/firmware.js';
import type { Memory } from '../../hal/memory.js';
import { rowOf } from '../../hal/runtime/adjacency.js';
import { isImageMac } from '../../hal/runtime/bank.js';
import { strictView } from '../../hal/runtime/image-view.js';
import { printable, quote } from '../io/text/suggest.js';
import { mistakeIn } from '../io/user-source.js';
import type { Scenario } from '../scenario/scenario.js';

/** The invariants of a MAC, over the memories of one run. */
export class Invariants {
  private readonly all: readonly [string, Invariant][];
  private readonly nodes: readonly NodeView[];

  constructor(
    private readonly scenario: Scenario,
    memories: readonly Memory[],
  ) {
    const { nodes, network, propagation, mac } = scenario;
    this.all = Object.entries(mac.firmware?.invariants ?? {});
    const viewOf = (name: string, node: number): NodeView => {
      const hears = [...rowOf(network.hearers, node)].filter(
        (other) => propagation?.bestFate(other, node) !== Fate.UNSENSED,
      );
      const memory = isImageMac(mac.firmware) ? strictView(memories[node]) : memories[node];
      return Object.freeze({ name, memory, hears: Object.freeze(hears) });
    };
    this.nodes = Object.freeze(nodes.map(viewOf));
  }

  /** The names of those that do not hold, or nothing if all do. */
  broken(slot: number): string[] | undefined {
    let broken: string[] | undefined;
    for (const [name, holds] of this.all) {
      try {
        const answer: unknown = holds(this.nodes);
        if (typeof answer !== 'boolean') throw new Error(`return true or false, not ${String(answer)}`);
        if (!answer) broken = [...(broken ?? []), name];
      } catch (error) {
        throw mistakeIn(`${printable(this.scenario.mac.name)}: the invariant ${quote(name)}, in slot ${slot}`, error);
      }
    }
    return broken;
  }
}

export function brokenText(name: string): string {
  return `the invariant ${quote(name)} does not hold`;
}
