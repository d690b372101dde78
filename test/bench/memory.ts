import { buildScenario, run, summarize } from 'minislot';
import { lastValueFrom, tap } from 'rxjs';

const megabytes = (bytes: number) => `${(bytes / 2 ** 20).toFixed(1)} MB`;

function report({ index }: { index: number }) {
  if (index !== 99_999 && index !== 999_999 && index !== 9_999_999) return;
  globalThis.gc?.();
  const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
  console.log(
    `  ${String(index + 1).padStart(8)} slots  ${megabytes(heapUsed + arrayBuffers)} live, ${megabytes(rss)} resident`,
  );
}

for (const input of [
  { network: 'mesh-4x4', traffic: { load: 0.08 } },
  { network: 'tree-15', mac: 'tsch', traffic: { sink: 'n1', load: 0.002 } },
]) {
  const scenario = buildScenario({ ...input, slots: 10_000_000 });
  console.log(`Memory in one run of ${JSON.stringify(input)}, with statistics on (target: flat)`);
  await lastValueFrom(run(scenario).pipe(tap(report), summarize(scenario)));
}

console.log('Building a scenario of 10,000 nodes with its routes (target: 1 s)');
for (const [network, sink] of [
  ['mesh-100x100', 'r50c50'],
  ['line-10000', 'n1'],
]) {
  const startedAt = performance.now();
  buildScenario({ network, traffic: { sink } });
  console.log(`  ${network}: ${((performance.now() - startedAt) / 1000).toFixed(2)} s`);
}
