import { readCell } from '../../../hal/runtime/packed-cells.js';
import { Setting } from '../../../hal/runtime/tuner.js';
import { BitColumns } from './bit-columns.js';
import { COLOUR, channelColour, colourOf, cross, fitted, freshPen, stroke } from './canvas.js';
import type { Cursor } from './cursor.js';
import { offTimesIn } from './radios.js';

export const ROW = 18;
const NAMES = 58;
const MIN_HEAD = 20;

type TopOf = (node: number) => number;

/** Nodes against the phases of one slot. Only the rows in view are drawn, so a large network costs no more. */
export class Timeline {
  readonly head: number;
  private readonly bits: BitColumns;
  private firstRow = 0;
  /** Where each phase begins, and the last one ends. */
  private edges: number[] = [];

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly cursor: Cursor,
  ) {
    this.bits = new BitColumns(cursor);
    this.head = Math.max(MIN_HEAD, this.bits.headHeight(freshPen(canvas)) + 4);
  }

  /** A click on a name picks the node, and leaves the step. */
  pick(x: number, y: number): void {
    const { cursor } = this;
    const node = this.firstRow + Math.floor((y - this.head) / ROW);
    if (y >= this.head && node < cursor.data.nodes.length) cursor.node = node;
    if (x >= NAMES - 6) cursor.goToPhase(this.edges.findLastIndex((edge) => edge <= x));
  }

  draw(scrollTop: number): void {
    const { data, slot, step, layout } = this.cursor;
    const { head } = this;
    const pen = freshPen(this.canvas);
    const right = this.canvas.clientWidth - this.bits.width - 22;
    const first = Math.floor(scrollTop / ROW);
    this.firstRow = first;
    const rows = [...data.nodes.keys()].slice(first, first + Math.ceil(this.canvas.clientHeight / ROW));
    const topOf = (node: number): number => head + (node - first) * ROW;
    const isShown = ([node]: readonly [number, ...unknown[]]): boolean => node >= first && node < first + rows.length;
    const bottom = topOf(first + rows.length);
    const edges = this.layOut(right);

    this.shade(pen, rows, topOf);
    this.drawSleep(pen, rows, topOf);
    const pairs = edges.filter((_, phase) => phase % 2 === 0);
    stroke(pen, '#ececec', 1, [
      ...pairs.map((x) => [x, head, x, bottom]),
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
        if (width > 20)
          pen.fillText(fitted(pen, data.kinds[kind], 1.4 * width), x + width / 2, topOf(node) + ROW / 2 + 1, width - 3);
      }
      const busy = heard.filter((one) => one[1] < 0 && isShown(one));
      stroke(
        pen,
        COLOUR.collision,
        2,
        busy.flatMap(([node]) => cross(x + width / 2, topOf(node) + ROW / 2, Math.min(4, width / 2))),
      );
    }

    this.drawTunes(pen, rows, topOf);

    Object.assign(pen, { fillStyle: COLOUR.ink, textAlign: 'center' });
    for (const [pair, x] of pairs.slice(0, -1).entries()) {
      const label = pair < data.miniSlots ? String(pair) : 'data';
      if (pairs[pair + 1] - x > pen.measureText(label).width + 1)
        pen.fillText(label, (x + pairs[pair + 1]) / 2, head - 9);
    }
    pen.textAlign = 'left';
    if (data.miniSlots > 0) pen.fillText('mini-slot', 0, head - 9);
    for (const node of rows) {
      const isChosen = node === this.cursor.node;
      if (isChosen) pen.fillRect(0, topOf(node) + 1, NAMES - 5, ROW - 2);
      pen.fillStyle = isChosen ? '#fff' : COLOUR.ink;
      pen.fillText(fitted(pen, data.nodes[node], NAMES - 8), 2, topOf(node) + ROW / 2);
      pen.fillStyle = COLOUR.ink;
    }
    Object.assign(pen, { strokeStyle: COLOUR.ink, lineWidth: 1.5 });
    const from = edges[step.phase] ?? NAMES - 2;
    pen.strokeRect(from, head - 1, edges[step.phase + 1] - from, bottom - head + 1);
    this.bits.draw(pen, rows, topOf, right + 16);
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
  private shade(pen: CanvasRenderingContext2D, rows: readonly number[], topOf: TopOf): void {
    const { data, slot, slotPlace, memories } = this.cursor;
    const cell = data.cells[this.cursor.cell];
    if (!cell) return;
    const end = this.edges[this.edges.length - 1];
    const values = new Map<number, boolean>();
    const paint = (node: number, from: number, isSet: boolean): void => {
      values.set(node, isSet);
      pen.fillStyle = isSet ? COLOUR.shade : '#fff';
      pen.fillRect(from, topOf(node), end - from, ROW);
    };
    for (const node of rows) paint(node, NAMES, readCell(cell, memories.rowAfter(slotPlace, -1, node), 0) === 1);
    for (const step of slot.steps) {
      for (const node of memories.nodesFlipping(cell, step))
        if (values.has(node)) paint(node, this.edges[step.phase + 1], !values.get(node));
    }
  }

  /** A band that leaves the shade in sight around it. */
  private drawSleep(pen: CanvasRenderingContext2D, rows: readonly number[], topOf: TopOf): void {
    const { slot, layout } = this.cursor;
    pen.fillStyle = COLOUR.asleep;
    for (const [node, start, end] of offTimesIn(slot, layout.phaseCount))
      if (rows.includes(node))
        pen.fillRect(this.edges[start], topOf(node) + 5, this.edges[end] - this.edges[start], ROW - 9);
  }

  /** A tag with the channel's number, where a node tunes. */
  private drawTunes(pen: CanvasRenderingContext2D, rows: readonly number[], topOf: TopOf): void {
    const { slot, channels } = this.cursor;
    pen.textAlign = 'left';
    for (const [node, phase, what, channel] of slot.settings ?? []) {
      if (what !== Setting.TUNE || !rows.includes(node)) continue;
      const [x, y] = [this.edges[phase], topOf(node) + 2];
      pen.fillStyle = '#fff';
      pen.fillRect(x, y, pen.measureText(String(channel)).width + 9, ROW - 3);
      pen.fillStyle = channelColour(channels, channel);
      pen.fillRect(x + 1, y, 4, ROW - 3);
      pen.fillStyle = COLOUR.ink;
      pen.fillText(String(channel), x + 7, y + ROW / 2 - 1);
    }
  }
}
