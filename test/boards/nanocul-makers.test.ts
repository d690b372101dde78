// What the CC1101 is known to do, as other drivers show.

import { expect, test } from 'vitest';
import { DutyMeter } from '../../boards/nanocul/duty-meter.js';
import { State } from '../../boards/nanocul/emulator/cc1101.js';
import { encodeFrame } from '../../hal/runtime/frame-codec.js';
import { boardWarnings, dutyWarning } from '../../host/engine/boards/board-warnings.js';
import { survey, surveyWarnings } from '../../host/engine/boards/survey.js';
import { minislot } from '../support/cli.js';
import { A, B, bench, C, heardAtB } from '../support/nanocul-bench.js';
import { simulate } from '../support/simulate.js';

test('a calibration that fails to lock is repeated, also the one after a minute', async () => {
  const { use, sticks, sleep } = bench();
  await use(async (desk) => {
    await sleep(61e6);
    sticks[B].chip.failingCalibrations = 3;
    for (let count = 0; count < 3; count++) expect(await heardAtB(desk, A)).toBe('frame');
    expect(sticks[B].chip.failingCalibrations).toBeLessThan(0);
  });
});

test('one that never locks again ends the run', async () => {
  const { use, sticks, sleep } = bench();
  const running = use(async (desk) => {
    await sleep(61e6);
    sticks[B].chip.failingCalibrations = Infinity;
    for (let count = 0; count < 3; count++) await heardAtB(desk, A);
  });
  await expect(running).rejects.toThrow('node b on the emulator: the CC1101 cannot lock');
});

test.for([
  [A, 0],
  [B, 0],
  [A, 3000],
  [B, 3000],
])('a reset of the CC1101 alone, on board %i after %i µs, is mended without the watchdog', async ([board, afterUs]) => {
  const { use, sticks, sleep, emulator } = bench();
  await use(async (desk) => {
    await heardAtB(desk, A);
    emulator.after(afterUs, () => sticks[board].chip.brownOut());
    await heardAtB(desk, A);
    await sleep(400_000);
    await heardAtB(desk, A);
    expect(await heardAtB(desk, A)).toBe('frame');
    expect(desk.boards[board].report()).toMatchObject({ reboots: 0, timeouts: 0, recoveries: 1 });
  });
});

test("two boards send at the same moment, though a receiver's sync edge lags", async () => {
  const { use, sticks } = bench();
  const startsUs = [];
  for (const { chip } of sticks) {
    const { onBurst } = chip;
    chip.onBurst = (burst) => [startsUs.push(burst.startUs), onBurst(burst)];
  }
  await use(async (desk) => {
    for (let count = 0; count < 10; count++) {
      await heardAtB(desk, A, C);
      expect(Math.abs(startsUs.at(-1) - startsUs.at(-2))).toBeLessThan(13.5 / 2);
    }
  });
});

test.for([
  ['emulated', 'idle'],
  ['emulated,frequency=868.24', 'frame'],
])('a module 60 kHz off, as %s', async ([b, outcome]) => {
  const { use, sticks } = bench({ nodes: { all: 'emulated', b } });
  sticks[B].chip.offsetMhz = 0.06;
  expect(await use((desk) => heardAtB(desk, A))).toBe(outcome);
});

test('survey warns of a link that delivers below the carrier-sense level', async () => {
  const { use, sticks, settings } = bench();
  sticks[B].chip.levelDbm = -86;
  const warnings = surveyWarnings(await use((desk) => survey(desk, 3, 20, () => {})), settings);
  expect(warnings).toEqual(
    ['a', 'c'].map((from) => expect.stringMatching(`^b receives ${from} at -86 dBm, .*carrier sense, -80 dBm`)),
  );
});

test('a receiver that goes deaf is reset, and the radios are left idle', async () => {
  const { use, sticks } = bench();
  const reports = await use(async (desk) => {
    for (let count = 0; count < 20; count++) await heardAtB(desk, A);
    Object.assign(sticks[B].chip, { modem: undefined });
    for (let count = 0; count < 10; count++) await heardAtB(desk, A);
    expect(await heardAtB(desk, A)).toBe('frame');
    return desk.boards.map((board) => board.report());
  });
  expect(reports.map(({ restarts }) => restarts)).toEqual([0, 1, 0]);
  expect(boardWarnings(reports).join()).toMatch(/node b on the emulator had trouble[^.]*1 restart/);
  expect(sticks.map(({ chip }) => chip.state)).toEqual([State.IDLE, State.IDLE, State.IDLE]);
});

test.for([
  [868.3, 0.01],
  [869.5, 0.001],
])('--pace at %d MHz keeps to %d of the time, with the same results', async ([mhz, limit]) => {
  const command = `run hidden-terminal --board all=emulated --slots 12 --set mac.window=2 --frequency ${mhz} --json`;
  const paced = await minislot(`${command} --pace`);
  const { boards, links } = JSON.parse(paced.stdout);
  const unpaced = await simulate({
    network: 'hidden-terminal',
    mac: { window: 2 },
    boards: { nodes: { all: 'emulated' }, frequency: mhz },
    slots: 12,
  });
  expect(dutyWarning(unpaced.boards)).toContain('duty cycle');
  const busiest = Math.max(...boards.map(({ dutyCycle }) => dutyCycle));
  expect([paced.stderr.includes('duty cycle'), links]).toEqual([false, unpaced.links]);
  expect(busiest).toBeLessThan(limit);
  expect(busiest).toBeGreaterThan(limit / 2);
});

test('a reboot that is met by a change of channel starts the alignment over', async () => {
  const { use, sticks, emulator } = bench();
  await use(async (desk) => {
    await heardAtB(desk, A);
    sticks[B].reset(emulator.nowUs());
    const psdu = encodeFrame({ kind: 3, source: A, destination: B, value: 0 }, { panId: desk.panId, stamp: 0 }, 0);
    const { receptions } = await desk.exchange([{ board: A, psdu }], [1, 1, 1]);
    expect(receptions.filter(({ frame }) => frame)).toHaveLength(2);
    expect(await heardAtB(desk, A)).toBe('frame');
    expect(desk.boards.map((board) => board.report()).map(({ reboots }) => reboots)).toEqual([0, 1, 0]);
  });
});

test('airtime is judged by the limit of the band in which it was spent', () => {
  const meter = new DutyMeter({ nowUs: () => 1e6 }, 868.3);
  const warning = () => dutyWarning([{ node: 'a', ...meter.report() }]);
  meter.spend(9000);
  meter.tuneTo(869.5);
  meter.spend(900, 869.5);
  expect(warning()).toBeUndefined();
  meter.spend(1100, 869.5);
  expect(warning()).toMatch(/duty cycle of 0\.2%.* is 0\.1%/);
});
