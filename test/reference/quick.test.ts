import { expect, test } from 'vitest';
import { simulate } from '../support/simulate.js';
import { inputOf, ROWS, toleranceOf } from './rows.js';
import { compareTsch, TSCH_ROWS, tschInput } from './tsch-rows.js';

const quick = ROWS.filter(({ load }) => load === 0.7 || load === 0.03);

test.each(quick)('$mac on $network at $level level and load $load has the reference mean queue', async (row) => {
  const { meanQueue, conflictSlots } = await simulate(inputOf(row, 1));
  expect(Math.abs(meanQueue - row.mean)).toBeLessThanOrEqual(toleranceOf(row, 1));
  expect(conflictSlots).toBe(0);
});

test.each([1, 2, 7, 9, 15].map((index) => TSCH_ROWS[index]))(
  'tsch, $schedule, on $network with loss $loss matches TSCH-Sim',
  async (row) => {
    expect(compareTsch(row, await simulate(tschInput(row, 1))).filter(({ matches }) => !matches)).toEqual([]);
  },
);
