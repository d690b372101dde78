// A file appears only when it is whole. Until then it has a draft's name, and no draft outlasts its writer.
import { readdirSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** A process that was killed outright could not remove its own. */
function removeOrphans(path: string, endings: readonly string[]): void {
  const [folder, start] = [dirname(path), `${basename(path)}.`];
  try {
    for (const name of readdirSync(folder)) {
      const [, pid, ending] = (name.startsWith(start) && /^(\d+)\.(\w+)$/.exec(name.slice(start.length))) || [];
      if (pid && endings.includes(ending) && !isRunning(Number(pid))) rmSync(join(folder, name), { force: true });
    }
  } catch {
    // A folder may allow writing and not listing.
  }
}

/** Call `discard` however the writing ends. `formerEndings` are those that this file's drafts had in other releases. */
export function beginDraft(path: string, formerEndings: readonly string[] = []): { draft: string; discard(): void } {
  const draft = `${path}.${process.pid}.part`;
  const discard = (): void => {
    for (const signal of SIGNALS) process.off(signal, onSignal);
    rmSync(draft, { force: true });
  };
  const onSignal = (signal: NodeJS.Signals): void => {
    if (process.listenerCount(signal) > 1) return;
    discard();
    process.kill(process.pid, signal);
  };
  removeOrphans(path, ['part', ...formerEndings]);
  for (const signal of SIGNALS) process.on(signal, onSignal);
  return { draft, discard };
}
