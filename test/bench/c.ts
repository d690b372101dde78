import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { compare, measure, rateOf, scratchFolder } from './command.js';

const folder = scratchFolder();
process.env.MINISLOT_CACHE = join(folder, 'cache');
const small = fileURLToPath(new URL('../../firmware/c/q-csma.c', import.meta.url));
const large = join(folder, 'large.c');
writeFileSync(
  large,
  readFileSync(small, 'utf8').replace('lastNR = NR;', '$& static uint8_t table[2048]; table[ms_below(2048)]++;'),
);

const [first, second] = [1, 2].map(() => measure(`run line-2 --slots 1 --mac ${small}`).seconds);
console.log(`  first start ${first.toFixed(2)} s, second ${second.toFixed(2)} s (target: 0.5 s)`);
const mesh = 'run mesh-10x10 --load 0.08 --mac';
const [rate, , ratio] = compare(
  () => rateOf(`${mesh} ${small}`, 80_000),
  () => rateOf(`${mesh} q-csma`, 80_000),
);
console.log(
  `  q-csma.c with checks: ${(rate / 1e6).toFixed(1)} million frames a second, ${Math.round(100 * ratio)}% of TypeScript (target: 60%)`,
);
measure(`run line-2 --slots 1 --mac ${large}`);
console.log(
  `  with 2 KB of variables on 1,024 nodes: ${(rateOf(`run mesh-32x32 --load 0.08 --mac ${large}`, 2000) / 1e6).toFixed(2)} million`,
);
