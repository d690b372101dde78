/** The Okabe–Ito palette, which the colour-blind can tell apart. */
export const COLOUR = {
  request: '#0072b2',
  reply: '#e69f00',
  data: '#009e73',
  ack: '#cc79a7',
  collision: '#d55e00',
  ink: '#1a1a1a',
  faint: '#dcdcdc',
  shade: '#e4eef6',
  asleep: '#d0d0d0',
  broken: '#7b3294',
} as const;

export function colourOf(phase: number, firstDataPhase: number): string {
  if (phase < firstDataPhase) return phase % 2 === 0 ? COLOUR.request : COLOUR.reply;
  return phase % 2 === 0 ? COLOUR.data : COLOUR.ack;
}

/** Hue rises with the channel, and neighbours differ in lightness too. */
export function channelColour(channels: readonly number[], channel: number): string {
  const place = channels.indexOf(channel);
  return `hsl(${Math.round((300 * place) / channels.length)} 70% ${place % 2 === 0 ? 38 : 58}%)`;
}

/** Cuts a text short, where squeezing it would make it illegible. */
export function fitted(pen: CanvasRenderingContext2D, text: string, room: number): string {
  if (pen.measureText(text).width <= room) return text;
  const kept = [...text].slice(0, room);
  while (kept.length > 1 && pen.measureText(`${kept.join('')}…`).width > room) kept.pop();
  return `${kept.join('')}…`;
}

/** Clears a canvas, and sets it up to be drawn on in CSS pixels. */
export function freshPen(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) => Math.round(size * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext('2d') as CanvasRenderingContext2D;
  pen.resetTransform();
  pen.clearRect(0, 0, width, height);
  pen.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(pen, { font: '11px system-ui, sans-serif', textBaseline: 'middle', textAlign: 'center' });
}

export function stroke(
  pen: CanvasRenderingContext2D,
  colour: string,
  width: number,
  lines: Iterable<readonly number[]>,
): void {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.beginPath();
  for (const [x0, y0, x1, y1] of lines) {
    pen.moveTo(x0, y0);
    pen.lineTo(x1, y1);
  }
  pen.stroke();
}

export function cross(x: number, y: number, size: number): number[][] {
  return [
    [x - size, y - size, x + size, y + size],
    [x - size, y + size, x + size, y - size],
  ];
}
