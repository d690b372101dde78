import { Kind } from '../../../hal/frame.js';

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
} as const;

export function colourOf(phase: number, firstDataPhase: number): string {
  if (phase < firstDataPhase) return phase % 2 === 0 ? COLOUR.request : COLOUR.reply;
  return phase % 2 === 0 ? COLOUR.data : COLOUR.ack;
}

export const MEANINGS: Readonly<Record<number, string>> = {
  [Kind.RTD]: 'asks its receiver whether their link may decide',
  [Kind.CTD]: 'agrees, and tells what it sensed in the last slot, so the sender decides',
  [Kind.RTS]: "asks for this slot's data phase",
  [Kind.CTS]: 'grants the data phase',
  [Kind.RESV]: 'reserves the channel for an active link',
  [Kind.DATA]: 'carries a packet',
  [Kind.HOLD]: 'keeps the channel for an active link with an empty queue',
  [Kind.ACK]: 'confirms it',
};

export function element<Type extends HTMLElement = HTMLElement>(id: string): Type {
  return document.getElementById(id) as Type;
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
