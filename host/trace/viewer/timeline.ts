import { kindNames } from '../../../hal/frame.js';
import { COLOUR, colourOf, cross, freshPen, stroke } from './canvas.js';
import type { Cursor } from './cursor.js';

export const ROW = 18;
export const HEAD = 46;
const NAMES = 58;
const BIT = 16;

/** Nodes against the phases of one slot. Only the rows in view are drawn, so a large network costs no more. */
export class Timeline {
  /** Where each phase begins, and the last one ends. */
  private edges: number[] = [];

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly cursor: Cursor,
  ) {}

  phaseAt(x: number): number {
    return this.edges.findLastIndex((edge) => edge <= x);
  }

  draw(scrollTop: number): void {
    const { data, slot, step, layout } = this.cursor;
    const pen = freshPen(this.canvas);
    const bits = [...data.cells.keys()].filter((cell) => data.cells[cell].bit !== undefined);
    const right = this.canvas.clientWidth - BIT * (bits.length + data.linkBits.length) - 22;
    const first = Math.floor(scrollTop / ROW);
    const rows = [...data.nodes.keys()].slice(first, first + Math.ceil(this.canvas.clientHeight / ROW));
    const topOf = (node: number): number => HEAD + (node - first) * ROW;
    const isShown = ([node]: readonly number[]): boolean => node >= first && node < first + rows.length;
    const bottom = topOf(first + rows.length);
    const edges = this.layOut(right);

    this.shade(pen, rows, topOf);
    const pairs = edges.filter((_, phase) => phase % 2 === 0);
    stroke(pen, '#ececec', 1, [
      ...pairs.map((x) => [x, HEAD, x, bottom]),
      ...rows.map((node) => [0, topOf(node), right, topOf(node)]),
    ]);
    for (const { phase, frames, heard } of slot.steps) {
      const [x, width] = [edges[phase], edges[phase + 1] - edges[phase]];
      const colour = colourOf(phase, layout.data());
      pen.fillStyle = colour;
      for (const [node, source] of heard.filter(isShown))
        if (source >= 0) pen.fillRect(x + 1, topOf(node) + ROW - 5, width - 1, 3);
      for (const [node, , kind] of frames.filter(isShown)) {
        pen.fillStyle = colour;
        pen.fillRect(x + 0.5, topOf(node) + 2, width - 0.5, ROW - 3);
        pen.fillStyle = phase % 2 === 0 ? '#fff' : COLOUR.ink;
        if (width > 20) pen.fillText(kindNames()[kind], x + width / 2, topOf(node) + ROW / 2 + 1, width - 3);
      }
      const busy = heard.filter((one) => one[1] < 0 && isShown(one));
      stroke(
        pen,
        COLOUR.collision,
        2,
        busy.flatMap(([node]) => cross(x + width / 2, topOf(node) + ROW / 2, Math.min(4, width / 2))),
      );
    }

    pen.fillStyle = COLOUR.ink;
    for (const [pair, x] of pairs.slice(0, -1).entries()) {
      const label = pair < data.miniSlots ? String(pair) : 'data';
      if (pairs[pair + 1] - x > pen.measureText(label).width + 1)
        pen.fillText(label, (x + pairs[pair + 1]) / 2, HEAD - 9);
    }
    pen.textAlign = 'left';
    pen.fillText('mini-slot', 0, HEAD - 9);
    for (const node of rows) pen.fillText(data.nodes[node], 0, topOf(node) + ROW / 2, NAMES - 6);
    Object.assign(pen, { strokeStyle: COLOUR.ink, lineWidth: 1.5 });
    const from = edges[step.phase] ?? NAMES - 2;
    pen.strokeRect(from, HEAD - 1, edges[step.phase + 1] - from, bottom - HEAD + 1);
    this.drawBits(pen, bits, rows, topOf, right + 16);
  }

  /** Silent mini-slots are drawn narrow, to leave room for the others. */
  private layOut(right: number): number[] {
    const { slot, layout } = this.cursor;
    const used = new Set(
      slot.steps.filter(({ frames, heard }) => frames.length + heard.length > 0).map(({ phase }) => phase >> 1),
    );
    const weights = Array.from({ length: layout.phaseCount }, (_, phase) => {
      if (!used.has(phase >> 1)) return 0.15;
      return phase < layout.data() ? 1 : 1 + used.size / 12 / layout.burst;
    });
    const unit = (right - NAMES) / weights.reduce((total, weight) => total + weight);
    this.edges = [NAMES];
    for (const [phase, weight] of weights.entries()) this.edges.push(this.edges[phase] + unit * weight);
    return this.edges;
  }

  /** Shades each row for as long as the chosen bit is set. */
  private shade(pen: CanvasRenderingContext2D, rows: readonly number[], topOf: (node: number) => number): void {
    const { slot, cell } = this.cursor;
    const end = this.edges[this.edges.length - 1];
    const paint = (node: number, from: number, value: number): void => {
      pen.fillStyle = value ? COLOUR.shade : '#fff';
      if (rows.includes(node)) pen.fillRect(from, topOf(node), end - from, ROW);
    };
    for (const node of rows) paint(node, NAMES, slot.memory[node][cell]);
    for (const { phase, changes } of slot.steps) {
      for (const [node, changed, value] of changes) if (changed === cell) paint(node, this.edges[phase + 1], value);
    }
  }

  private drawBits(
    pen: CanvasRenderingContext2D,
    bits: readonly number[],
    rows: readonly number[],
    topOf: (node: number) => number,
    left: number,
  ): void {
    const { data, slot } = this.cursor;
    const memory = this.cursor.memory();
    const ownLinks = rows.map((node) => [...data.links.keys()].filter((link) => data.links[link][0] === node));
    const columns = [
      ...bits.map((cell) => ({ name: data.cells[cell].name, values: rows.map((node) => [memory[node][cell]]) })),
      // A link's bit is shown at its sender, with one part of the square for each of that node's links.
      ...data.linkBits.map((name, bit) => ({
        name,
        values: ownLinks.map((links) => links.map((link) => Number(slot.linkBits[link * data.linkBits.length + bit]))),
      })),
    ];
    for (const [column, { name, values }] of columns.entries()) {
      const x = left + column * BIT;
      pen.save();
      pen.translate(x + 5, HEAD - 2);
      pen.rotate(-Math.PI / 2);
      pen.fillStyle = COLOUR.ink;
      pen.fillText(name, 0, 0, HEAD - 2);
      pen.restore();
      for (const [row, parts] of values.entries()) {
        for (const [part, value] of parts.entries()) {
          pen.fillStyle = value ? COLOUR.ink : COLOUR.faint;
          pen.fillRect(x + (part * 12) / parts.length, topOf(rows[row]) + 4, 12 / parts.length - 1, 11);
        }
      }
    }
  }
}
