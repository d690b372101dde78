import { simulate } from '../support/simulate.js';
import { inputOf, ROWS, toleranceOf } from './rows.js';

const RUNS = 10;
const rows = ROWS.filter(({ level, mac }) => level === 'node' && mac === 'q-csma');
let failed = 0;
for (const row of rows) {
  const { meanQueue } = await simulate(inputOf(row, RUNS));
  const matches = Math.abs(meanQueue - row.mean) <= toleranceOf(row, RUNS);
  if (!matches) failed++;
  const name = `${row.network} ${row.level} ${row.mac} ${row.load}`.padEnd(32);
  const difference = `${(100 * (meanQueue / row.mean - 1)).toFixed(1)}%`.padStart(6);
  console.log(
    `${matches ? 'ok  ' : 'FAIL'} ${name}${meanQueue.toFixed(4).padStart(10)} against ${row.mean.toFixed(4).padStart(9)} ${difference}`,
  );
}
console.log(`${rows.length - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
