import { COLOUR, fitted, freshPen } from './canvas.js';
import type { Cursor } from './cursor.js';
import { element, swatch } from './dom.js';
import type { Finding } from './findings.js';
import { byChannel, byKind, type Colouring } from './strip-marks.js';

const [LEFT, RIGHT, BOTTOM] = [58, 10, 18];
const [MAX_ROW, MAX_HEIGHT, LABEL_HEIGHT, FINDING_ROW] = [14, 300, 11, 5];

/** Nodes against many slots. It turns a page when the cursor leaves it, so that a schedule stands still. */
export class Strip {
  private readonly canvas = element<HTMLCanvasElement>('strip');
  /** All but the cursor, which is all that moves from step to step. */
  private readonly picture = document.createElement('canvas');
  private pictured = '';
  private readonly colourings: Readonly<Record<string, Colouring>>;
  private readonly findings: readonly Finding[];
  private readonly row: number;
  private readonly top: number;
  private readonly bottom: number;
  private first = 0;
  private span = 1;

  constructor(
    private readonly cursor: Cursor,
    findings: readonly Finding[],
  ) {
    const { length } = cursor.data.nodes;
    this.colourings = { kind: byKind(cursor), channel: byChannel(cursor) };
    this.findings = findings.filter(({ places }) => places.length > 0);
    this.row = Math.min(MAX_ROW, MAX_HEIGHT / length);
    this.top = FINDING_ROW * this.findings.length + 3;
    this.bottom = this.top + this.row * length;
    this.canvas.style.height = `${Math.ceil(this.bottom) + BOTTOM}px`;
  }

  private get column(): number {
    return (this.canvas.clientWidth - LEFT - RIGHT) / this.span;
  }

  /** Left of the slots only a node is picked, and above or below the nodes only a slot. */
  pick(x: number, y: number): void {
    const { cursor } = this;
    const isOnNode = y >= this.top && y < this.bottom;
    if (isOnNode) cursor.node = Math.floor((y - this.top) / this.row);
    if (x < LEFT) return;
    cursor.goToSlot(this.first + Math.min(this.span - 1, Math.floor((x - LEFT) / this.column)));
    if (isOnNode) cursor.goToOwnFrame();
  }

  draw(colouring: string, span: number): void {
    const { canvas, top, bottom, row } = this;
    const { data, slotPlace, node } = this.cursor;
    this.span = Math.min(span, data.slots.length);
    if (slotPlace < this.first || slotPlace >= this.first + this.span) this.first = slotPlace - (slotPlace % this.span);
    this.first = Math.min(this.first, data.slots.length - this.span);
    const pen = freshPen(canvas);
    if (canvas.width === 0) return;
    const wanted = [colouring, this.first, this.span, canvas.width].join();
    if (wanted === this.pictured) pen.drawImage(this.picture, 0, 0, canvas.clientWidth, canvas.clientHeight);
    else {
      this.paint(pen, this.colourings[colouring]);
      Object.assign(this.picture, { width: canvas.width, height: canvas.height });
      this.picture.getContext('2d')?.drawImage(canvas, 0, 0);
      this.pictured = wanted;
    }
    Object.assign(pen, { strokeStyle: COLOUR.ink, lineWidth: 1, fillStyle: COLOUR.ink });
    pen.strokeRect(this.xOf(slotPlace) - 0.5, 0.5, this.widthOf(slotPlace) + 1, bottom + 2);
    pen.fillRect(LEFT - 5, top + node * row, 3, Math.max(2, row));
  }

  /** Whole pixels keep the colours pure. */
  private xOf(place: number): number {
    return Math.round(LEFT + (place - this.first) * this.column);
  }

  private widthOf(place: number): number {
    return Math.max(1, this.xOf(place + 1) - this.xOf(place));
  }

  private paint(pen: CanvasRenderingContext2D, { legend, marksOf }: Colouring): void {
    const { first, span, top, row, findings } = this;
    const { nodes, slots } = this.cursor.data;
    const gap = row > 5 ? 1 : 0;
    pen.fillStyle = '#f7f7f7';
    for (const node of nodes.keys()) pen.fillRect(LEFT, top + node * row, span * this.column, row - gap);
    for (let place = first; place < first + span; place++) {
      const [x, width] = [this.xOf(place), this.widthOf(place)];
      for (const [node, colour, share] of marksOf(slots[place])) {
        const height = Math.max(1, Math.round((row - gap) * share));
        pen.fillStyle = colour;
        pen.fillRect(x, Math.round(top + node * row + (row - gap - height) / 2), width, height);
      }
    }
    for (const [index, { places, colour }] of findings.entries()) {
      pen.fillStyle = colour;
      for (const place of places.filter((one) => one >= first && one < first + span))
        pen.fillRect(this.xOf(place), index * FINDING_ROW + 1, this.widthOf(place), FINDING_ROW - 1);
    }
    this.label(pen);
    element('strip-legend').replaceChildren(
      ...legend.map(([colour, label]) => swatch(colour, label)),
      ...findings.map(({ colour, name }) => swatch(`linear-gradient(${colour} 35%, #fff 0)`, `${name}, on top`)),
    );
  }

  private label(pen: CanvasRenderingContext2D): void {
    const { nodes, slots, runs } = this.cursor.data;
    Object.assign(pen, { fillStyle: COLOUR.ink, textAlign: 'left' });
    for (let node = 0; node < nodes.length; node += Math.ceil(LABEL_HEIGHT / this.row))
      pen.fillText(fitted(pen, nodes[node], LEFT - 8), 0, Math.max(6, this.top + (node + 0.5) * this.row));
    pen.fillText('slot', 0, this.bottom + 11);
    const stride = [1, 2, 5, 10, 20, 50, 100, 200, 500].find((count) => count * this.column >= 80) ?? 1000;
    for (let place = this.first; place < this.first + this.span; place++) {
      const { run, index } = slots[place];
      if (index % stride !== 0) continue;
      pen.fillRect(this.xOf(place), this.bottom, 1, 14);
      pen.fillText(runs > 1 && index === 0 ? `run ${run + 1}` : String(index), this.xOf(place) + 4, this.bottom + 11);
    }
  }
}
