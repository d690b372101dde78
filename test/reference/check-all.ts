import { availableParallelism } from 'node:os';
import { workerPool } from '../../host/sweep/pool.js';
import { simulate } from '../support/simulate.js';
import { inputOf, ROWS, toleranceOf } from './rows.js';
import { compareTsch, TSCH_ROWS, TSCH_RUNS, tschInput } from './tsch-rows.js';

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
for (const row of TSCH_ROWS) {
  const figures = compareTsch(row, await simulate(tschInput(row, TSCH_RUNS)));
  const matches = figures.every((figure) => figure.matches);
  if (!matches) failed++;
  const name = `${row.network} tsch ${row.schedule} ${row.rate}, loss ${row.loss}`.padEnd(40);
  const texts = figures.map(
    ({ name, ours, theirs }) => `${name} ${ours.toPrecision(4)} against ${theirs.toPrecision(4)}`,
  );
  console.log(`${matches ? 'ok  ' : 'FAIL'} ${name}${texts.join(', ')}`);
}
console.log(`${ROWS.length + TSCH_ROWS.length - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
