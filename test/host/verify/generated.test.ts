// Random firmware, judged by the search alone and by ordinary runs. SOAK_SECONDS=600 runs it for ten minutes.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { folderWith } from '../../support/cli.js';
import { verifyAndReplay } from '../../support/counterexamples.js';
import { firmwareOf } from '../../support/generated-mac.js';
import { simulate } from '../../support/simulate.js';
import { ONE_WAY } from '../../support/turns.js';

const NETWORKS = {
  hidden: 'hidden-terminal',
  oneWay: ONE_WAY,
  fork: { links: [...ONE_WAY.links, { from: 's1', to: 'r3' }], hears: [['s2', 'r1']] },
};

/** Only barging can spoil taking turns. */
const rule = fc.record({
  trigger: fc.constantFrom('before', 'after', 'odds', 'sequence', 'boot', 'bootClosure', 'longer', 'coin'),
  effect: fc.constantFrom('barge', 'barge', 'skip', 'sleep'),
  level: fc.integer({ min: 1, max: 3 }),
});

const designs = fc.record({
  network: fc.constantFrom(...Object.keys(NETWORKS)),
  access: fc.constantFrom('turns', 'turns', 'handshake'),
  rules: fc.array(rule, { maxLength: 2 }),
  burst: fc.integer({ min: 1, max: 2 }),
  depth: fc.integer({ min: 1, max: 2 }),
  slack: fc.constantFrom(0, 0, 1),
  /** A chain that does not start from power-on would take this effect. */
  ifUnbooted: fc.constantFrom('barge', 'skip'),
});

const SOAK_MS = 1000 * Number(process.env.SOAK_SECONDS ?? 0);
const EFFORT = SOAK_MS > 0 ? { numRuns: 1e9, interruptAfterTimeLimit: SOAK_MS, seed: Date.now() } : { numRuns: 80 };

test('SAFE means no conflict in any run, and every counterexample replays', {
  timeout: SOAK_MS + 120_000,
}, async () => {
  const folder = folderWith();
  const found = { safe: 0, unsafe: 0, open: 0 };
  const property = fc.asyncProperty(designs, async (design) => {
    const input = { network: NETWORKS[design.network], mac: firmwareOf(design) };
    const { verdict, trace } = await verifyAndReplay(input, { seededRuns: false, maxStates: 1500 }, folder);
    found[verdict.safe ? 'safe' : trace ? 'unsafe' : 'open']++;
    // This firmware is honest and hides nothing.
    expect([verdict.hiddenState, verdict.failedAssumption?.includes('wrong') ?? false]).toEqual([null, false]);
    if (trace) expect(trace).toEqual({ conflict: true, slots: verdict.counterexample.slots, diverged: undefined });
    for (const rate of verdict.safe ? [0.2, 0.9] : []) {
      const { conflictSlots } = await simulate({ ...input, traffic: { rate }, slots: 150, runs: 8 });
      expect(conflictSlots).toBe(0);
    }
  });
  await fc.assert(property, EFFORT);
  if (SOAK_MS > 0) console.log(found);
  expect(Math.min(found.safe, found.unsafe)).toBeGreaterThan(3 * found.open);
});
