import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Runs the built command in a fresh process, as a user would, and returns its JSON. */
export function reportOf(args: string) {
  const options = { encoding: 'utf8', maxBuffer: 2 ** 28, stdio: 'pipe' } as const;
  return JSON.parse(execFileSync(process.execPath, [MAIN, ...args.split(' '), '--json'], options));
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

const PRINT_USAGE = `data:text/javascript,process.on('exit', () => console.error(JSON.stringify(process.resourceUsage())))`;

/** The same, with the wall time, processor time and peak memory of the whole process. */
export function measure(args: string) {
  const startedAt = performance.now();
  const command = ['--import', PRINT_USAGE, MAIN, ...args.split(' '), '--json'];
  const { status, stdout, stderr } = spawnSync(process.execPath, command, { encoding: 'utf8', maxBuffer: 2 ** 28 });
  if (status !== 0) throw new Error(stderr);
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(stderr.trim().split('\n').at(-1));
  const [seconds, cpuSeconds] = [(performance.now() - startedAt) / 1000, (userCPUTime + systemCPUTime) / 1e6];
  return { report: JSON.parse(stdout), seconds, cpuSeconds, megabytes: Math.round(maxRSS / 1024) };
}

export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'minislot-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  return folder;
}

/** Measures the two in turn, since the machine's speed wanders, and gives the medians of each and of their ratio. */
export function compare(one: () => number, other: () => number, rounds = 7): number[] {
  const pairs = Array.from({ length: rounds }, () => [one(), other()]);
  return [median(pairs.map(([a]) => a)), median(pairs.map(([, b]) => b)), median(pairs.map(([a, b]) => a / b))];
}

/** Frames for each second of processor time. Set-up is left out: that is the cost of a run of one slot. */
export function rateOf(args: string, slots: number): number {
  const { report, cpuSeconds } = measure(`${args} --slots ${slots}`);
  return report.frames / (cpuSeconds - measure(`${args} --slots 1`).cpuSeconds);
}
