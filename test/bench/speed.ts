import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { compare, MAIN, measure, scratchFolder } from './command.js';

const folder = scratchFolder();
const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));

/** About 12 million frames. As for ns-3, set-up is left out: that is the cost of a run of one slot. */
function ours(side: number, mac = 'q-csma') {
  const { report, cpuSeconds, megabytes } = measure(
    `run mesh-${side}x${side} --load 0.08 --slots ${Math.round(1.2e7 / side ** 2)} --mac ${mac}`,
  );
  const setUp = measure(`run mesh-${side}x${side} --load 0.08 --slots 1 --mac ${mac}`);
  return { rate: report.frames / (cpuSeconds - setUp.cpuSeconds), megabytes };
}

function buildNs3(): ((side: number) => number) | undefined {
  const program = join(folder, 'ns3-mesh');
  const libraries = ['lr-wpan', 'spectrum', 'network', 'core'].map((name) => `-lns3-${name}`);
  if (spawnSync('g++', ['-O2', '-std=c++17', here('ns3-mesh.cc'), '-o', program, ...libraries]).status !== 0)
    return undefined;
  return (side) => {
    const [frames, , seconds] = String(execFileSync(program, [String(side), String(Math.max(2, 2000 / side ** 2))]))
      .split(' ')
      .map(Number);
    return frames / seconds;
  };
}

/** The built-in Q-CSMA's own source, as a user would have it: importing only minislot/hal. */
function usersQCsma(): string {
  cpSync(here('../../firmware'), join(folder, 'firmware'), { recursive: true });
  for (const name of readdirSync(join(folder, 'firmware'), { recursive: true, encoding: 'utf8' }).filter((one) =>
    one.endsWith('.ts'),
  )) {
    const path = join(folder, 'firmware', name);
    writeFileSync(path, readFileSync(path, 'utf8').replace(/'[./]+hal\/[\w-]+\.js'/g, "'minislot/hal'"));
  }
  return join(folder, 'firmware/q-csma.ts');
}

function millisecondsOf(...args: string[]): number {
  const startedAt = performance.now();
  execFileSync(process.execPath, args, { stdio: 'ignore' });
  return performance.now() - startedAt;
}

const row = (what: string, found: string, target: string) => console.log(`| ${what} | ${found} | ${target} |`);
const share = (ratio: number) => `${Math.round(100 * ratio)}%`;

console.log('| Measure | Found | Target |\n|---|---|---|');
const ns3 = buildNs3();
for (const side of [4, 10, 32]) {
  const [rate, theirs, ratio] = compare(
    () => ours(side).rate,
    () => ns3?.(side) ?? Number.NaN,
  );
  const against = ns3
    ? `ns-3 ${Math.round(theirs / 1000)} thousand: ${Math.round(ratio)} times`
    : 'for ns-3, sudo apt-get install libns3-dev';
  row(`Frames a second, ${side ** 2} nodes`, `${(rate / 1e6).toFixed(1)} million; ${against}`, '100 times');
}
const setUp = measure('run mesh-100x100 --load 0.08 --slots 1').seconds;
const shareOfBaseline = (side: number, mac?: string) =>
  share(
    compare(
      () => ours(side, mac).rate,
      () => ours(10).rate,
    )[2],
  );
row(
  '10,000 nodes',
  `${shareOfBaseline(100)} of the 100-node rate, ${ours(100).megabytes} MB, set up in ${setUp.toFixed(1)} s`,
  '60%, 300 MB, 2 s',
);
for (const [name, mac] of [
  ['`hybrid`', 'hybrid'],
  ['`interleaved`', 'interleaved'],
  ["Q-CSMA as a user's file", usersQCsma()],
]) {
  row(name, `${shareOfBaseline(10, mac)} of the \`q-csma\` rate`, '70%');
}
for (const [command, target] of [
  ['--help', 2],
  ['run mesh-4x4 --load 0.08 --slots 1000', 4],
] as const) {
  const [ms, , ratio] = compare(
    () => millisecondsOf(MAIN, ...command.split(' ')),
    () => millisecondsOf('-e', '0'),
    21,
  );
  row(`\`minislot ${command}\``, `${Math.round(ms)} ms: ${ratio.toFixed(1)} times \`node -e 0\``, `${target} times`);
}
