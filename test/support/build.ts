import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Tests run against dist/, which therefore must never be older than the source. */
export default function build(): () => void {
  // Every run compiles its C afresh, and leaves the user's cache alone.
  const cache = mkdtempSync(join(tmpdir(), 'minislot-'));
  process.env.MINISLOT_CACHE = cache;
  execFileSync(process.execPath, ['build.js'], { cwd: new URL('../..', import.meta.url), stdio: 'inherit' });
  return () => rmSync(cache, { recursive: true });
}
