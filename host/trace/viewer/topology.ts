import { COLOUR, colourOf, cross, fitted, freshPen, stroke } from './canvas.js';
import type { Cursor } from './cursor.js';
import type { PageData } from './page-data.js';
import { offTimesIn } from './radios.js';

const MARGIN = 26;
const MAX_LABELS = 50;
const LISTENING = '#fff3b0';

type Ends = readonly [from: number, to: number, ...unknown[]];

function sizeOf(canvas: HTMLCanvasElement): number {
  return Math.min(canvas.clientWidth, canvas.clientHeight) - 2 * MARGIN;
}

function pointsOf(canvas: HTMLCanvasElement, { places }: PageData): number[][] {
  const size = sizeOf(canvas);
  const [left, top] = [canvas.clientWidth, canvas.clientHeight].map((room) => (room - size) / 2);
  return places.map(([x, y]) => [left + x * size, top + y * size]);
}

export function nearestNode(canvas: HTMLCanvasElement, data: PageData, x: number, y: number): number {
  const distances = pointsOf(canvas, data).map(([nodeX, nodeY]) => Math.hypot(nodeX - x, nodeY - y));
  return distances.reduce((nearest, distance, node) => (distance < distances[nearest] ? node : nearest), 0);
}

export function drawTopology(canvas: HTMLCanvasElement, { data, slot, step, layout, node: chosen }: Cursor): void {
  const pen = freshPen(canvas);
  const [size, points] = [sizeOf(canvas), pointsOf(canvas, data)];
  const radius = Math.max(1.5, Math.min(9, size / 8 / Math.sqrt(points.length)));
  const line = ([from, to]: Ends): number[] => [...points[from], ...points[to]];
  const arrow = (ends: Ends): number[][] => {
    const [x0, y0, x1, y1] = line(ends);
    const angle = Math.atan2(y1 - y0, x1 - x0);
    const back = (length: number, turn: number): number[] => [
      -length * Math.cos(angle + turn),
      -length * Math.sin(angle + turn),
    ];
    const [x, y] = [x1 + back(radius + 1, 0)[0], y1 + back(radius + 1, 0)[1]];
    return [
      [x0, y0, x, y],
      ...[-0.45, 0.45].map((turn) => back(radius + 3, turn)).map(([dx, dy]) => [x, y, x + dx, y + dy]),
    ];
  };

  stroke(pen, '#ececec', 1, data.hears.map(line));
  stroke(pen, '#999', 1, data.links.flatMap(arrow));
  pen.globalAlpha = 0.3;
  stroke(
    pen,
    slot.conflict ? COLOUR.collision : COLOUR.data,
    2 * radius,
    slot.active.map((link) => line(data.links[link])),
  );
  pen.globalAlpha = 1;
  const colour = colourOf(step.phase, layout.data());
  stroke(pen, colour, 2.5, step.frames.filter(([, destination]) => destination < points.length).flatMap(arrow));
  const broadcasters = new Set(step.frames.filter(([, to]) => to >= points.length).map(([from]) => from));
  const reached = step.heard.filter(([, source]) => broadcasters.has(source));
  stroke(
    pen,
    colour,
    1.5,
    reached.flatMap(([node, source]) => arrow([source, node])),
  );

  const off = offTimesIn(slot, layout.phaseCount).filter(([, start, end]) => start <= step.phase && step.phase < end);
  const fills = new Map<number, string>([
    ...off.map(([node]) => [node, COLOUR.asleep] as const),
    ...step.heard.map(([node]) => [node, LISTENING] as const),
    ...step.frames.map(([node]) => [node, colour] as const),
  ]);
  pen.strokeStyle = COLOUR.ink;
  for (const [node, [x, y]] of points.entries()) {
    pen.fillStyle = fills.get(node) ?? '#fff';
    pen.lineWidth = node === chosen ? 3 : 1;
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
    pen.fillStyle = COLOUR.ink;
    if (points.length <= MAX_LABELS) pen.fillText(fitted(pen, data.nodes[node], 80), x + radius + 8, y - radius - 6);
  }
  const busy = step.heard.filter(([, source]) => source < 0);
  stroke(
    pen,
    COLOUR.collision,
    2,
    busy.flatMap(([node]) => cross(points[node][0], points[node][1], radius)),
  );
}
