import fc from 'fast-check';
import { lastValueFrom } from 'rxjs';
import { expect, test } from 'vitest';
import { Emulator } from '../../boards/nanocul/emulator/emulator.js';
import { FAULT_HELP } from '../../boards/rcp/misbehaviours.js';
import { shippedImage } from '../../host/engine/boards/shipped-image.js';
import { buildScenario, run, summarize } from '../../host/index.js';
import { runWarnings } from '../../host/run/run-summary.js';
import { boardsFor, onMockBinding } from '../support/dongles.js';
import { inVirtualTime, useVirtualTime } from '../support/rcp-bench.js';

useVirtualTime();

const NAMES = ['a', 'b', 'c'];
const INPUT = {
  network: { links: ['ab', 'cb'].map(([from, to]) => ({ from, to })) },
  mac: { window: 2 },
  traffic: { rate: 0.35 },
};

const resultOf = (input, options = {}) => {
  const scenario = buildScenario({ ...INPUT, ...input });
  return lastValueFrom(run(scenario, options).pipe(summarize(scenario)));
};

/** Gives which of the three it came to. */
async function judge(running, input, board: number): Promise<string> {
  const name = new RegExp(
    `node ${NAMES[board]} on |\\b${NAMES[board]}\\b.* no longer hears? it|hearing .*\\b${NAMES[board]}\\b`,
  );
  const result = await running.catch((error) => error);
  if (result instanceof Error) {
    expect([result.name, result.message]).toEqual(['BoardError', expect.stringMatching(name)]);
    return 'error';
  }
  const simulated = await resultOf(input);
  if (JSON.stringify([result.links, result.frames]) === JSON.stringify([simulated.links, simulated.frames]))
    return 'same';
  const warnings = runWarnings(result);
  const [named, load] = [name, /Lower the load/].map((words) => warnings.findIndex((text) => words.test(text)));
  expect(named, warnings.join('\n')).toBeGreaterThanOrEqual(0);
  expect(load === -1 || named < load).toBe(true);
  return 'warning';
}

const strikes = (kinds: string[], last: number) =>
  fc.record({
    board: fc.nat(2),
    seed: fc.nat(1000),
    blows: fc.array(fc.record({ how: fc.constantFrom(...kinds), at: fc.nat(last) }), { minLength: 1, maxLength: 4 }),
  });

test('a dongle under any mix of faults gives the simulated result, or is named', async () => {
  const seen = new Set();
  await fc.assert(
    fc.asyncProperty(strikes(Object.keys(FAULT_HELP), 90), async ({ board, seed, blows }) => {
      const { dongles, bridges, specs, openPort } = onMockBinding(3);
      let requests = 0;
      const strike = () => {
        for (const { how } of blows.filter(({ at }) => at === requests))
          how === 'unplug' ? bridges[board].vanish(Infinity) : dongles[board].misbehave(how);
        requests++;
      };
      for (const dongle of dongles) dongle.onRequest = strike;
      const input = { seed, slots: 60 };
      const running = inVirtualTime(resultOf({ ...input, boards: { nodes: boardsFor(NAMES, specs) } }, { openPort }));
      seen.add(await judge(running, input, board));
    }),
    { numRuns: 80 },
  );
  expect(seen).toEqual(new Set(['same', 'warning', 'error']));
});

const STICK_FAULTS = {
  reboot: (stick) => stick.reset(stick.nowUs),
  'slow reboot': (stick) => stick.reset(stick.nowUs + 1.5e6),
  'brown-out': ({ chip }) => chip.brownOut(),
  'stuck chip': (stick) => Object.assign(stick, { isChipStuck: true }),
  'weak lock': ({ chip }) => Object.assign(chip, { failingCalibrations: 3 }),
  'no lock': ({ chip }) => Object.assign(chip, { failingCalibrations: Infinity, modem: undefined }),
  deaf: ({ chip }) => Object.assign(chip, { modem: undefined }),
  faint: ({ chip }) => Object.assign(chip, { levelDbm: -90 }),
  'loose wire': ({ wires }) => wires.delete('gdo0'),
};

test('and so does a nanoCUL', async () => {
  const seen = new Set();
  await fc.assert(
    fc.asyncProperty(strikes(Object.keys(STICK_FAULTS), 500), async ({ board, seed, blows }) => {
      const input = { seed, slots: 20, phy: 'cc1101' };
      const scenario = buildScenario({ ...INPUT, ...input, boards: { nodes: { all: 'emulated' } } });
      const emulator = new Emulator(shippedImage(), scenario.boards.settings, scenario.boards.hears);
      for (const { how, at } of blows)
        emulator.after(1.1e6 + 1001 * at, () => STICK_FAULTS[how](emulator.sticks[board]), true);
      seen.add(await judge(lastValueFrom(run(scenario, { emulator }).pipe(summarize(scenario))), input, board));
    }),
    { numRuns: 20 },
  );
  expect(seen).toEqual(new Set(['same', 'warning', 'error']));
});
