import { COLOUR, colourOf, cross, freshPen, stroke } from './canvas.js';
import type { Cursor } from './cursor.js';

const MARGIN = 26;
const MAX_LABELS = 50;

export function drawTopology(canvas: HTMLCanvasElement, { data, slot, step, layout }: Cursor): void {
  const pen = freshPen(canvas);
  const size = Math.min(canvas.clientWidth, canvas.clientHeight) - 2 * MARGIN;
  const [left, top] = [canvas.clientWidth, canvas.clientHeight].map((room) => (room - size) / 2);
  const points = data.places.map(([x, y]) => [left + x * size, top + y * size]);
  const radius = Math.max(1.5, Math.min(9, size / 8 / Math.sqrt(points.length)));
  const line = ([from, to]: readonly number[]): number[] => [...points[from], ...points[to]];
  const arrow = (ends: readonly number[]): number[][] => {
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

  const fills = new Map([
    ...step.heard.map(([node]) => [node, COLOUR.faint] as const),
    ...step.frames.map(([node]) => [node, colour] as const),
  ]);
  Object.assign(pen, { strokeStyle: COLOUR.ink, lineWidth: 1 });
  for (const [node, [x, y]] of points.entries()) {
    pen.fillStyle = fills.get(node) ?? '#fff';
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
    pen.fillStyle = COLOUR.ink;
    if (points.length <= MAX_LABELS) pen.fillText(data.nodes[node], x + radius + 4, y - radius - 6, 60);
  }
  const busy = step.heard.filter(([, source]) => source < 0);
  stroke(
    pen,
    COLOUR.collision,
    2,
    busy.flatMap(([node]) => cross(points[node][0], points[node][1], radius)),
  );
}
