import type { SingleBar } from 'cli-progress';
import { fromEvent, type Observable } from 'rxjs';
import { whole } from '../io/text/format.js';

export interface Progress {
  /** Cheap enough to call for every slot. */
  advance(count?: number): void;
  stop(): void;
}

const REDRAW_MS = 100;
const LOG_EVERY_MS = 30_000;
const LOG_STATUS_EVERY_MS = 10_000;

function timeLeft(seconds: number): string {
  if (!Number.isFinite(seconds)) return '';
  if (seconds < 90) return `, ${Math.ceil(seconds)} s left`;
  return seconds < 5400 ? `, ${Math.round(seconds / 60)} min left` : `, ${(seconds / 3600).toFixed(1)} h left`;
}

/** On standard error: a bar that leaves nothing behind on a terminal, and elsewhere a line now and then. */
export async function startProgress(
  total: number,
  unit: string,
  more: () => string = (): string => '',
): Promise<Progress> {
  const bar = process.stderr.isTTY && total > 0 ? await createBar() : undefined;
  const startedAt = performance.now();
  let done = 0;
  const status = (): string =>
    `${whole(done)} of ${whole(total)} ${unit}${timeLeft((((performance.now() - startedAt) / 1000) * (total - done)) / done)}${more()}`;
  bar?.start(total, 0, { status: status() });
  const timer = bar
    ? setInterval(() => bar.update(done, { status: status() }), REDRAW_MS)
    : setInterval(() => total > 0 && console.error(status()), LOG_EVERY_MS);
  return {
    advance: (count: number = 1): void => {
      done += count;
    },
    stop: (): void => {
      clearInterval(timer);
      bar?.stop();
    },
  };
}

/** The same for work of no known size. It returns the function that ends it. */
export function startStatus(status: () => string): () => void {
  const { isTTY } = process.stderr;
  const show = (text: string): unknown => process.stderr.write(isTTY ? `\r${text}\x1b[K` : `${text}\n`);
  const timer = setInterval(() => show(status()), isTTY ? REDRAW_MS : LOG_STATUS_EVERY_MS);
  return (): void => {
    clearInterval(timer);
    if (isTTY) show('');
  };
}

async function createBar(): Promise<SingleBar> {
  const { SingleBar, Presets } = (await import('cli-progress')).default;
  // Line wrapping is left alone, so that a killed process cannot leave the terminal changed.
  const settings = { barsize: 24, clearOnComplete: true, linewrap: true, gracefulExit: false };
  return new SingleBar({ ...settings, format: '{bar} {percentage}%  {status}' }, Presets.shades_classic);
}

/** Ctrl-C. While something subscribes, the signal does not end the process. */
export function interrupts(): Observable<unknown> {
  return fromEvent(process, 'SIGINT');
}

/** Lets a request to end count as Ctrl-C, for a command that must tidy up. A second one ends the process. */
export function endGently(): void {
  for (const signal of ['SIGTERM', 'SIGHUP']) process.once(signal, () => process.emit('SIGINT'));
}

export function warn(message: string): void {
  console.error(`warning: ${message}`);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}
