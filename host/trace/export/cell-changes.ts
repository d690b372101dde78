import { endOf, type PackedCell } from '../../../hal/runtime/packed-cells.js';
import type { Step } from '../slot-record.js';
import type { TraceState } from '../trace-state.js';

/** Follows memories cell by cell. It knows nothing at first, so the first step gives every cell. */
export class CellChanges {
  private readonly known: Float64Array;
  /** By word, the cells that depend on it. */
  private readonly cellsIn: number[][] = [];
  private run = -1;

  /** `cells` has no arrays, but their elements. */
  constructor(
    private readonly nodeCount: number,
    private readonly cells: readonly PackedCell[],
  ) {
    this.known = new Float64Array(nodeCount * cells.length).fill(Number.NaN);
    for (const [index, cell] of cells.entries()) {
      const { word, signAt } = cell;
      for (const one of new Set([word, signAt === undefined ? endOf(cell) - 1 : signAt >> 5])) {
        this.cellsIn[one] ??= [];
        this.cellsIn[one].push(index);
      }
    }
  }

  /** Applies a step of that run to `state`, and lists what it changed. */
  of(run: number, step: Step, state: TraceState): [node: number, cell: number, value: number][] {
    state.apply(step);
    const changes: [number, number, number][] = [];
    const look = (node: number, cell: number): void => {
      const [value, at] = [state.valueOf(node, this.cells[cell]), node * this.cells.length + cell];
      if (value !== this.known[at]) changes.push([node, cell, value]);
      this.known[at] = value;
    };
    for (let node = 0; run !== this.run && node < this.nodeCount; node++)
      for (const cell of this.cells.keys()) look(node, cell);
    for (const { node, word } of step.changes) for (const cell of this.cellsIn[word] ?? []) look(node, cell);
    this.run = run;
    return changes;
  }
}
