// One sweep owns a folder at a time. Each writes a claim of its own and then looks for others, so two cannot both
// miss each other, and the claim of a killed sweep is removed without a race.

import { readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { utimes } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../io/input/input-error.js';
import { writing } from '../io/output/disk-error.js';
import { isRunning } from '../io/output/draft-file.js';

const CLAIM = /^sweep\.(.*)\.(\d+)\.lock$/;
const HOST = encodeURIComponent(hostname());
/** A process on another machine cannot be asked, so it shows that it lives by touching its claim. */
const [TOUCH_MS, STALE_MS] = [10_000, 60_000];
const [TRIES, RETRY_MS] = [10, 30];

function isAlive(path: string, host: string, pid: number): boolean {
  if (host !== HOST) return Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) < STALE_MS;
  return isRunning(pid);
}

function rivalIn(folder: string, own: string): string | undefined {
  return readdirSync(folder).find((name) => {
    const [, host, pid] = CLAIM.exec(name) ?? [];
    if (pid === undefined || name === own) return false;
    if (isAlive(join(folder, name), host, Number(pid))) return true;
    rmSync(join(folder, name), { force: true });
    return false;
  });
}

/** Gives the function that releases the folder. */
export async function claimFolder(folder: string): Promise<() => void> {
  const own = `sweep.${HOST}.${process.pid}.lock`;
  const touch = (): void => writing(folder, () => writeFileSync(join(folder, own), ''));
  const remove = (): void => rmSync(join(folder, own), { force: true });
  for (let tries = 1; ; tries++) {
    touch();
    const rival = rivalIn(folder, own);
    if (!rival) break;
    // Of two that start together, the later name gives way.
    if (rival < own || tries === TRIES) remove();
    if (tries === TRIES) {
      const [, host, pid] = CLAIM.exec(rival) ?? [];
      throw new InputError(
        `${folder}: another sweep is using this folder, as process ${pid} on ${host}. Wait for it, or choose another ` +
          `folder with --out. If no sweep runs, delete ${rival} there.`,
      );
    }
    await sleep(RETRY_MS);
  }
  // A disk that has failed is reported by the journal.
  const timer = setInterval(() => void utimes(join(folder, own), new Date(), new Date()).catch(() => {}), TOUCH_MS);
  return (): void => {
    clearInterval(timer);
    remove();
  };
}
