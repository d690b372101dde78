import { expect, test } from 'vitest';
import { simulate } from '../support/simulate.js';
import { inputOf, ROWS, toleranceOf } from './rows.js';

const quick = ROWS.filter(({ level, mac, load }) => level === 'node' && mac === 'q-csma' && [0.7, 0.03].includes(load));

test.each(quick)('$mac on $network at $level level and load $load has the reference mean queue', async (row) => {
  const { meanQueue, conflictSlots } = await simulate(inputOf(row, 1));
  expect(Math.abs(meanQueue - row.mean)).toBeLessThanOrEqual(toleranceOf(row, 1));
  expect(conflictSlots).toBe(0);
});
