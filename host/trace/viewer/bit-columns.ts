import { isBit, type PackedCell, readCell } from '../../../hal/runtime/packed-cells.js';
import { COLOUR, fitted } from './canvas.js';
import type { Cursor } from './cursor.js';

const COLUMN = 16;
/** More would crowd out the phases. The memory panel has them all. */
const MAX_CELLS = 12;
const MAX_NAME_WIDTH = 96;

export function isSingleBit(cell: PackedCell): boolean {
  return isBit(cell) && cell.length === undefined;
}

/** The bits of each node, beside its row of the timeline. */
export class BitColumns {
  readonly width: number;
  private readonly cells: readonly PackedCell[];
  private readonly names: readonly string[];

  constructor(private readonly cursor: Cursor) {
    const { cells, linkBits } = cursor.data;
    this.cells = cells.filter(isSingleBit).slice(0, MAX_CELLS);
    this.names = [...this.cells.map(({ name }) => name), ...linkBits];
    this.width = COLUMN * this.names.length;
  }

  /** The room that the upright names need. */
  headHeight(pen: CanvasRenderingContext2D): number {
    return Math.min(MAX_NAME_WIDTH, Math.ceil(Math.max(0, ...this.names.map((name) => pen.measureText(name).width))));
  }

  draw(pen: CanvasRenderingContext2D, rows: readonly number[], topOf: (node: number) => number, left: number): void {
    const { data, slot, memories, slotPlace, stepPlace } = this.cursor;
    for (const [column, name] of this.names.entries()) {
      pen.save();
      pen.translate(left + column * COLUMN + 5, topOf(rows[0]) - 2);
      pen.rotate(-Math.PI / 2);
      Object.assign(pen, { fillStyle: COLOUR.ink, textAlign: 'left' });
      pen.fillText(fitted(pen, name, MAX_NAME_WIDTH), 0, 0);
      pen.restore();
    }
    for (const node of rows) {
      const words = memories.rowAfter(slotPlace, stepPlace, node);
      const ownLinks = [...data.links.keys()].filter((link) => data.links[link][0] === node);
      const columns = [
        ...this.cells.map((cell) => [readCell(cell, words, 0)]),
        // A link's bit is shown at its sender, with one part of the square for each of that node's links.
        ...data.linkBits.map((_, bit) =>
          ownLinks.map((link) => Number(slot.linkBits[link * data.linkBits.length + bit])),
        ),
      ];
      for (const [column, parts] of columns.entries()) {
        for (const [part, value] of parts.entries()) {
          pen.fillStyle = value ? COLOUR.ink : COLOUR.faint;
          pen.fillRect(left + column * COLUMN + (part * 12) / parts.length, topOf(node) + 4, 12 / parts.length - 1, 11);
        }
      }
    }
  }
}
