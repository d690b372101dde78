import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { buildScenario, run, summarize } from 'minislot';
import { lastValueFrom, tap } from 'rxjs';
import { MAIN } from './command.js';

const server = spawn(process.execPath, [MAIN, 'boards', 'virtual', '4', '--json']);
const [s1, r1, s2, r2] = JSON.parse((await once(server.stdout, 'data'))[0]).specs;

function report({ index }: { index: number }) {
  if (![999, 4999, 9999].includes(index)) return;
  globalThis.gc?.();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  const live = ((heapUsed + arrayBuffers) / 2 ** 20).toFixed(1);
  console.log(
    `    ${String(index + 1).padStart(6)} slots  ${live} MB live, ${readdirSync('/dev/fd').length} open files`,
  );
}

console.log(
  'Q-CSMA on hidden-terminal, with four virtual dongles on pseudo-terminals (target: flat memory and handles)',
);
for (const window of [8, 1000]) {
  const boards = { nodes: { s1, r1, s2, r2 } };
  const scenario = buildScenario({ network: 'hidden-terminal', mac: { window }, boards, slots: 10_000 });
  console.log(`  window ${window}`);
  const { timing, frames } = await lastValueFrom(run(scenario).pipe(tap(report), summarize(scenario)));
  console.log(`    ${timing.slotsPerSecond.toFixed(0)} slots a second, ${(frames / 10_000).toFixed(2)} frames a slot`);
}
server.kill();
