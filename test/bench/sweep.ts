import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { reportOf, scratchFolder } from './command.js';

const folder = scratchFolder();
const [one, two] = [1, 2].map((workers) => {
  const out = join(folder, String(workers));
  const { timing, csv } = reportOf(
    `sweep grid-24 --mac q-csma,hybrid --load 0.3:0.9:0.2 --runs 6 --workers ${workers} --out ${out}`,
  );
  return { seconds: timing.seconds, csv: readFileSync(csv, 'utf8') };
});
console.log(`48 runs of grid-24: ${one.seconds.toFixed(1)} s on one worker, ${two.seconds.toFixed(1)} s on two`);
console.log(
  `  ${(one.seconds / two.seconds).toFixed(2)} times as fast (target: 1.7), ${one.csv === two.csv ? 'the same' : 'A DIFFERENT'} CSV`,
);
