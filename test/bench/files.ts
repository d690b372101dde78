import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { loadScenario } from 'minislot';
import { cooja, K7, K7_HEADER } from '../support/network-files.js';
import { scratchFolder } from './command.js';

const folder = scratchFolder();

async function secondsFor(name: string, content: string | Uint8Array): Promise<number> {
  writeFileSync(join(folder, name), content);
  const startedAt = performance.now();
  await loadScenario(join(folder, name));
  return (performance.now() - startedAt) / 1000;
}

function trace(rows: number): Uint8Array {
  const lines = Array.from({ length: rows }, (_, row) => {
    const date = new Date(1.7e12 + 10_000 * (row >> 3)).toISOString();
    return [
      date,
      row % 44,
      Math.floor(row / 44) % 44,
      11 + (Math.floor(row / 1936) % 16),
      -50 - (row % 37),
      (row % 11) / 10,
      '',
    ];
  });
  return gzipSync([K7_HEADER, K7[0], ...lines].join('\n'));
}

await secondsFor('warm-up.k7.gz', trace(21_000));
const [one, ten] = [await secondsFor('one.k7.gz', trace(21_000)), await secondsFor('ten.k7.gz', trace(210_000))];
console.log(
  `K7: 21,000 rows in ${one.toFixed(2)} s, and ten times as many in ${(ten / one).toFixed(1)} times that (target: 12)`,
);

const motes = Array.from({ length: 10_000 }, (_, node): [string, number, number] => [
  `n${node}`,
  35 * (node % 100),
  35 * Math.floor(node / 100),
]);
const sites = {
  'nodes.csv': ['id,x,y', ...motes].join('\n'),
  'site.csc': cooja('UDGM', motes),
  'site.yaml': `radio: { range: 50 }\nnetwork:\n  positions:\n${motes.map(([id, x, y]) => `    ${id}: [${x}, ${y}]`).join('\n')}`,
};
console.log('10,000 positioned nodes (target: under 2 s)');
for (const [name, text] of Object.entries(sites))
  console.log(`  ${name.padEnd(11)}${(await secondsFor(name, text)).toFixed(2)} s`);
