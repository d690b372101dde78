import { fromEvent, type Observable } from 'rxjs';

export interface Progress {
  /** Cheap enough to call for every slot. */
  advance(amount?: number): void;
  stop(): void;
}

const REDRAW_MS = 100;

/** A bar on standard error if that is a terminal. It leaves nothing behind. */
export async function startProgress(total: number, unit: string): Promise<Progress> {
  if (!process.stderr.isTTY) return { advance: (): void => {}, stop: (): void => {} };
  const { SingleBar, Presets } = (await import('cli-progress')).default;
  const format = `{bar} {percentage}%  {value} of {total} ${unit}  {eta_formatted} left`;
  // Line wrapping is left alone, so that a killed process cannot leave the terminal changed.
  const settings = { format, barsize: 30, clearOnComplete: true, etaBuffer: 300, linewrap: true, gracefulExit: false };
  const bar = new SingleBar(settings, Presets.shades_classic);
  let done = 0;
  bar.start(total, 0);
  const timer = setInterval(() => done > 0 && bar.update(done), REDRAW_MS);
  return {
    advance: (amount = 1): void => {
      done += amount;
    },
    stop: (): void => {
      clearInterval(timer);
      bar.stop();
    },
  };
}

/** Ctrl-C. While something subscribes, the signal does not end the process. */
export function interrupts(): Observable<unknown> {
  return fromEvent(process, 'SIGINT');
}

export function warn(message: string): void {
  console.error(`warning: ${message}`);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}
