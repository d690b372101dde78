import { availableParallelism } from 'node:os';
import { workerPool } from '../../host/sweep/pool.js';
import { inputOf, ROWS, toleranceOf } from './rows.js';

const RUNS = 10;
const pool = workerPool(availableParallelism());
let failed = 0;
for (const row of ROWS) {
  const outcomes = await Promise.all(
    Array.from({ length: RUNS }, (_, run) => pool.execute({ scenario: inputOf(row, 1), run })),
  );
  const meanQueue = outcomes.reduce((sum, outcome) => sum + outcome.meanQueue, 0) / RUNS;
  const matches = Math.abs(meanQueue - row.mean) <= toleranceOf(row, RUNS);
  if (!matches) failed++;
  const name = `${row.network} ${row.level} ${row.mac} ${row.load}`.padEnd(32);
  const [ours, theirs] = [meanQueue, row.mean].map((value) => value.toFixed(4).padStart(10));
  const difference = `${(100 * (meanQueue / row.mean - 1)).toFixed(1)}%`.padStart(6);
  console.log(`${matches ? 'ok  ' : 'FAIL'} ${name}${ours} against${theirs} ${difference}`);
}
await pool.close();
console.log(`${ROWS.length - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
