import { join } from 'node:path';
import { openTrace } from 'minislot';
import { lastValueFrom, Subject } from 'rxjs';
import { reportOf, scratchFolder } from './command.js';

const trace = join(scratchFolder(), 'minute.trace');
reportOf(`run ring-9 --slots 732 --record ${trace}`);
const times: number[] = [];
const phases = new Subject<{ timeUs: number }>();
phases.subscribe(({ timeUs }) => times.push(timeUs));
await lastValueFrom(openTrace(trace).slots({ phases }));

const row = (name: string, p50: number, p99: number, max: number, last: number) =>
  console.log(`  ${name.padEnd(32)}${[p50, p99, max, last].map((us) => String(Math.round(us)).padStart(10)).join('')}`);

async function withTimers(name: string, delayMs: (index: number, elapsedMs: number) => number) {
  const [errors, start] = [[] as number[], performance.now()];
  for (const [index, timeUs] of times.entries()) {
    await new Promise((resolve) => setTimeout(resolve, delayMs(index, performance.now() - start)));
    errors.push(Math.abs(1000 * (performance.now() - start) - timeUs));
  }
  const sorted = errors.toSorted((a, b) => a - b);
  row(
    name,
    ...([0.5, 0.99, 1].map((share) => sorted[Math.ceil(share * sorted.length) - 1]) as [number, number, number]),
    errors.at(-1),
  );
}

console.log(`Error in µs over 60 s of ring-9, ${times.length} phases (targets: p50 ≤ 50, p99 ≤ 1000, no drift)`);
console.log(`  ${' '.repeat(32)}${['p50', 'p99', 'max', 'last'].map((name) => name.padStart(10)).join('')}`);
const { errorUs, driftUs, missed } = reportOf(`replay ${trace}`).timing;
row(`minislot replay (${missed} missed)`, errorUs.p50, errorUs.p99, errorUs.max, driftUs);
await Promise.all([
  withTimers('setTimeout to each deadline', (index, elapsedMs) => times[index] / 1000 - elapsedMs),
  withTimers('setTimeout for each gap', (index) => (times[index] - (times[index - 1] ?? 0)) / 1000),
]);
