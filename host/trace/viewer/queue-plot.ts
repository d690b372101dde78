import { COLOUR, freshPen, stroke } from './canvas.js';
import type { Cursor } from './cursor.js';
import { slotName } from './narration.js';

const [LEFT, RIGHT, TOP, BOTTOM] = [58, 10, 8, 20];

/** The mean queue and that of one link, over all slots of the page. */
export class QueuePlot {
  private readonly means: number[];

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly cursor: Cursor,
  ) {
    this.means = cursor.data.slots.map(
      ({ queues }) => queues.reduce((total, length) => total + length) / queues.length,
    );
  }

  slotAt(x: number): number {
    return Math.round(((x - LEFT) / (this.canvas.clientWidth - LEFT - RIGHT)) * (this.means.length - 1));
  }

  draw(): void {
    const { data, link, slotPlace } = this.cursor;
    const pen = freshPen(this.canvas);
    const [right, bottom] = [this.canvas.clientWidth - RIGHT, this.canvas.clientHeight - BOTTOM];
    const own = data.slots.map(({ queues }) => queues[link]);
    const most = Math.ceil([...own, ...this.means].reduce((largest, value) => Math.max(largest, value), 1));
    const xOf = (place: number): number => LEFT + ((right - LEFT) * place) / Math.max(1, own.length - 1);
    const yOf = (length: number): number => bottom - ((bottom - TOP) * length) / most;
    const stride = Math.ceil(own.length / (2 * right));
    function* curve(values: readonly number[]): Generator<number[]> {
      for (let at = stride; at < values.length; at += stride)
        yield [xOf(at - stride), yOf(values[at - stride]), xOf(at), yOf(values[at])];
    }
    const marks = data.slots.flatMap(({ conflict }, place) =>
      conflict ? [[xOf(place), bottom, xOf(place), bottom + 7]] : [],
    );
    stroke(
      pen,
      COLOUR.faint,
      1,
      [0, most].map((length) => [LEFT, yOf(length), right, yOf(length)]),
    );
    stroke(pen, COLOUR.request, 1, curve(own));
    stroke(pen, COLOUR.ink, 1.5, curve(this.means));
    stroke(pen, COLOUR.collision, 2, marks);
    stroke(pen, COLOUR.reply, 2, [[xOf(slotPlace), 0, xOf(slotPlace), bottom]]);
    Object.assign(pen, { fillStyle: COLOUR.ink, textAlign: 'right' });
    for (const length of [0, most]) pen.fillText(String(length), LEFT - 6, yOf(length));
    pen.fillText('packets', LEFT - 6, yOf(most / 2));
    pen.fillText(slotName(this.cursor, own.length - 1).toLowerCase(), right, bottom + 14);
    pen.textAlign = 'left';
    pen.fillText(slotName(this.cursor, 0).toLowerCase(), LEFT, bottom + 14);
  }
}
