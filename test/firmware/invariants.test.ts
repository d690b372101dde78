import fc from 'fast-check';
import { lastValueFrom, tap } from 'rxjs';
import { expect, test } from 'vitest';
import { buildScenario, run, summarize } from '../../host/index.js';
import { MACS, macNamed } from '../../host/scenario/macs/catalogue.js';
import { inConflict, type LinkList, linkLists } from '../support/networks.js';
import { slotsOf } from '../support/simulate.js';

const seeds = fc.nat();
const small = { window: fc.integer({ min: 2, max: 6 }), burst: fc.integer({ min: 1, max: 3 }) };
const named = (name: string, options = {}) => fc.record({ name: fc.constant(name), ...options });
const FIRMWARE = {
  'q-csma': named('q-csma', small),
  'd-ms': named('d-ms', small),
  'd-gms': named('d-gms', small),
  hybrid: named('hybrid', { ...small, threshold: fc.nat(5), frameWindow: small.window }),
  interleaved: named('interleaved', { ...small, depth: fc.integer({ min: 1, max: 5 }) }),
  sticky: named('sticky', {
    ...small,
    depth: fc.integer({ min: 1, max: 5 }),
    rounds: fc.integer({ min: 1, max: 4 }),
    shareLengths: fc.boolean(),
    firstLength: fc.integer({ min: 1, max: 4 }),
  }),
};
const macs = fc.oneof(...Object.values(FIRMWARE));
const EVERY_MAC = [
  ...Object.entries(FIRMWARE).flatMap(([name, mac]) =>
    (macNamed(name).hasLinkLevel ? (['node', 'link'] as const) : (['node'] as const)).map((level) => ({
      name,
      level,
      mac,
    })),
  ),
  ...['gms', 'mws', 'glauber'].map((name) => ({
    name,
    level: 'link' as const,
    mac: named(name, { burst: small.burst }),
  })),
];
const chances = fc.constantFrom(0, 0.05, 0.3, 1);

/** Tells whether any two of a slot's active links conflict. */
function clashesOn(network: LinkList) {
  const table = network.links.map((_, i) => network.links.map((_, j) => i < j && inConflict(network, i, j)));
  return ({ active }) => active.some((i) => active.some((j) => table[i][j]));
}

test('every built-in MAC is among them, but for TSCH, whose shared cells collide by design', () => {
  expect(new Set([...EVERY_MAC.map(({ name }) => name), 'tsch'])).toEqual(new Set(MACS.map(({ name }) => name)));
});

test.each(EVERY_MAC)(
  '$name at $level level never has a conflict on a perfect channel',
  async ({ level, mac: macs }) => {
    await fc.assert(
      fc.asyncProperty(linkLists, macs, seeds, async (network, mac, seed) => {
        const slots = await slotsOf({ network, mac, level, seed, traffic: { rate: 0.2 }, slots: 400 });
        expect(slots.filter(clashesOn(network))).toEqual([]);
        expect(slots.filter((slot) => slot.conflict)).toEqual([]);
        expect(slots.some((slot) => slot.acknowledged.length > 0)).toBe(true);
      }),
    );
  },
);

test('on any channel, packets are conserved and the host counts exactly the conflicts that happen', async () => {
  let conflicts = 0;
  await fc.assert(
    fc.asyncProperty(
      linkLists,
      macs,
      fc.record({ loss: chances, miss: chances }),
      fc.option(fc.integer({ min: 1, max: 20 }), { nil: undefined }),
      seeds,
      async (network, mac, channel, queueLimit, seed) => {
        const traffic = { pattern: 'poisson', rate: 0.3, queueLimit } as const;
        const scenario = buildScenario({ network, mac, channel, seed, traffic, slots: 300, runs: 2 });
        const slots = [];
        const result = await lastValueFrom(
          run(scenario).pipe(
            tap((slot) => slots.push(slot)),
            summarize(scenario),
          ),
        );
        expect(result.arrived).toBe(result.acknowledged + result.dropped + result.queued);
        // Stop-and-wait leaves at most one packet a link delivered and not yet acknowledged.
        expect(result.delivered - result.acknowledged).toBeGreaterThanOrEqual(0);
        expect(result.delivered - result.acknowledged).toBeLessThanOrEqual(2 * network.links.length);
        expect(result.finalQueue).toBeLessThanOrEqual(queueLimit ?? Number.POSITIVE_INFINITY);
        const clashes = slots.filter(clashesOn(network));
        expect(result.conflictSlots).toBe(clashes.length);
        conflicts += clashes.length;
      },
    ),
  );
  expect(conflicts).toBeGreaterThan(0);
});
