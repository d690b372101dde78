import fc from 'fast-check';
import { expect, test } from 'vitest';
import { milliwatts, PathLoss } from '../../boards/sim/path-loss.js';
import { estimatesOf } from '../../boards/sim/power-estimates.js';
import { Air } from '../../hal/runtime/air.js';
import { buildScenario } from '../../host/index.js';
import { floorAdvice, summingMedia } from '../../host/scenario/network/summing-media.js';
import { folderWith, minislot } from '../support/cli.js';

const USUAL = {
  power: 0,
  lossAt1m: 40,
  exponent: 3,
  shadowing: 0,
  sensitivity: -95,
  noise: -100,
  capture: 3,
  carrierSense: -95,
};
const square = (side: number, metres: number) =>
  Array.from(
    { length: side ** 2 },
    (_, node) => [metres * (node % side), metres * Math.floor(node / side), 0] as const,
  );

/** The rule of the docs, listener by listener. */
function byTheBook(paths: PathLoss, senders: number[], blocks) {
  const { noise, capture, carrierSense, floor = -Infinity } = paths.model;
  return paths.positions.flatMap((_, node) => {
    if (senders.includes(node)) return [];
    const heard = senders.filter((one) => !blocks(node, one) && paths.level(one, node) >= floor);
    const powers = heard.map((one) => milliwatts(paths.level(one, node)));
    const [total, best] = [powers.reduce((sum, power) => sum + power, 0), Math.max(0, ...powers)];
    const strongest = heard[powers.indexOf(best)];
    if (best >= milliwatts(paths.decodeLevel) && best >= milliwatts(capture) * (milliwatts(noise) + total - best))
      return `${node} decodes ${strongest}`;
    if (total < milliwatts(carrierSense)) return [];
    return `${node} senses ${best >= milliwatts(paths.senseLevel) ? strongest : -1}`;
  });
}

test('estimates and floors give each listener the fate that true powers give, also at the thresholds', () => {
  const models = fc.record({
    exponent: fc.constantFrom(2, 3, 3.3),
    shadowing: fc.constantFrom(0, 0, 4, 30),
    capture: fc.constantFrom(0, 3, 10),
    carrierSense: fc.constantFrom(-102, -95, -85),
    floor: fc.constantFrom(undefined, undefined, -105),
  });
  // At 68.13 m a lone frame arrives within a thousandth of a dB of the sensitivity.
  const spacings = fc.constantFrom(0.3, 30, 55, 68.125, 68.129, 68.13, 68.135);
  const phases = fc.array(fc.uniqueArray(fc.nat(63), { minLength: 1, maxLength: 9 }), { minLength: 3 });
  const check = (model, metres: number, senderLists: number[][], hides: boolean) => {
    const paths = new PathLoss(square(11, metres), { ...USUAL, ...model }, 1);
    const medium = summingMedia(paths)();
    const blocks = (node: number, sender: number) => hides && (node + sender) % 3 === 0;
    for (const senders of senderLists) {
      const [air, fates] = [new Air(121), []];
      for (const sender of senders) air.transmit(sender, 0);
      medium.carry(air, {
        reach: (node, sender) => fates.push(`${node} decodes ${sender}`),
        disturb: (node, sender) => fates.push(`${node} senses ${sender}`),
        blocks,
        mayBlock: () => hides,
      });
      expect(fates.sort()).toEqual(
        byTheBook(
          paths,
          senders.toSorted((a, b) => a - b),
          blocks,
        ).sort(),
      );
    }
  };
  fc.assert(fc.property(models, spacings, phases, fc.boolean(), check), { seed: 1, numRuns: 150 });
});

test.each([0, 1, 8, 30])('with %d dB of shadowing, every estimate is within its bound, kept or not', (shadowing) => {
  const paths = new PathLoss(square(60, 7.3), { ...USUAL, exponent: 10, shadowing }, 5);
  const estimates = estimatesOf(paths);
  let worst = 1;
  for (let sender = 0; sender < 3600; sender++) {
    const row = estimates.from(sender);
    for (let node = sender % 37; node < row.length; node += 37) {
      const ratio = row[node] / milliwatts(paths.level(sender, node));
      worst = Math.max(worst, ratio, 1 / ratio);
    }
  }
  expect(worst ** 2).toBeLessThan(estimates.slack);
  expect(worst ** 8).toBeGreaterThan(estimates.slack);
});

const siteOf = (side: number, radio = {}) => ({
  network: { positions: Object.fromEntries(square(side, 55).map((place, node) => [`n${node}`, place])) },
  radio: { model: 'log-distance', ...radio },
  slots: 1,
});

test('a floor that would hide frames that radios notice is refused', () => {
  expect(() => buildScenario(siteOf(2, { floor: -90 }))).toThrow(/radio\.floor.*down to -95 dBm.*-110/);
});

test('run suggests a floor for a wide site only', async () => {
  for (const [side, isSuggested] of [
    [25, true],
    [10, false],
  ] as const) {
    const { stderr, status } = await minislot('run s.json', folderWith({ 's.json': JSON.stringify(siteOf(side)) }));
    expect([status, stderr.includes('--set radio.floor=-110')]).toEqual([0, isSuggested]);
  }
  const sites = [siteOf(25), siteOf(20, { power: 12 }), siteOf(25, { floor: -110 })];
  expect(sites.map((site) => floorAdvice(buildScenario(site).origin.plan) !== undefined)).toEqual([true, false, false]);
});
