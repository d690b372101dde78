import { buildScenario, run, summarize } from 'minislot';
import { lastValueFrom, tap } from 'rxjs';

const scenario = buildScenario({ network: 'mesh-4x4', traffic: { load: 0.08 }, slots: 10_000_000 });
const megabytes = (bytes: number) => `${(bytes / 2 ** 20).toFixed(1)} MB`;

function report({ index }: { index: number }) {
  if (index !== 99_999 && index !== 999_999 && index !== 9_999_999) return;
  globalThis.gc?.();
  const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
  console.log(
    `  ${String(index + 1).padStart(8)} slots  ${megabytes(heapUsed + arrayBuffers)} live, ${megabytes(rss)} resident`,
  );
}

console.log('Memory in one run of mesh-4x4 at load 0.08 with statistics on (target: flat)');
await lastValueFrom(run(scenario).pipe(tap(report), summarize(scenario)));
