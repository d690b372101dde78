import type { Step } from '../slot-record.js';
import type { TraceState } from '../trace-state.js';

/** Follows memories cell by cell. It knows nothing at first, so the first step gives every cell. */
export class CellChanges {
  private readonly known: number[];

  constructor(
    private readonly nodeCount: number,
    private readonly cellCount: number,
  ) {
    this.known = new Array(nodeCount * cellCount).fill(Number.NaN);
  }

  /** Applies the step to `state`, and lists what it changed. */
  of(step: Step, state: TraceState): [node: number, cell: number, value: number][] {
    state.apply(step);
    const nodes = step.phase < 0 ? Array(this.nodeCount).keys() : step.changes.map(({ node }) => node);
    const changes: [number, number, number][] = [];
    for (const node of nodes) {
      for (const [index, cell] of state.cells.entries()) {
        const value = state.valueOf(node, cell);
        if (value !== this.known[node * this.cellCount + index]) changes.push([node, index, value]);
        this.known[node * this.cellCount + index] = value;
      }
    }
    return changes;
  }
}
