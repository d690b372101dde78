import { execFileSync } from 'node:child_process';

/** Tests run against dist/, which therefore must never be older than the source. */
export default function build(): void {
  execFileSync(process.execPath, ['build.js'], { cwd: new URL('../..', import.meta.url), stdio: 'inherit' });
}
