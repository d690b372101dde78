import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BOOTLOADER_US } from '../../boards/nanocul/emulator/stick.js';
import { encodeHdlc } from '../../boards/serial/hdlc.js';
import { buildScenario } from '../../host/index.js';
import { runWarnings } from '../../host/run/run-summary.js';
import { folderWith, minislot, ROOT } from '../support/cli.js';
import { A, B, bench, C, heardAtB } from '../support/nanocul-bench.js';
import { played } from '../support/on-board.js';
import { simulate } from '../support/simulate.js';
import { needs } from '../support/system.js';
import { replayed } from '../support/traces.js';

const IMAGE = join(ROOT, 'boards/nanocul/image');

const FIVE = {
  network: { links: ['ab', 'cb', 'cd', 'ed'].map(([from, to]) => ({ from, to })) },
  mac: { window: 3 },
  traffic: { rate: 0.2 },
  phy: 'cc1101',
  slots: 150,
} as const;
const EMULATED = { nodes: { all: 'emulated' } };

test('five boards in a line, at up to ±0.5%, keep the simulated schedule slot for slot, and their trace replays', async () => {
  const record = join(folderWith(), 't');
  const { air, slots, result } = await played(buildScenario({ ...FIVE, boards: EMULATED }), { record });
  const expected = await played(buildScenario(FIVE));
  expect(expected.result.acknowledged).toBeGreaterThan(20);
  expect({ air, slots }).toEqual({ air: expected.air, slots: expected.slots });
  expect(await replayed(record)).toEqual({ slots: 150 });
  const { boards, frames } = result;
  expect(boards.reduce((total, { framesSent }) => total + framesSent, 0)).toBe(frames);
  // The rate of e against a is 0.995 / 1.005.
  expect(Math.abs((1e6 + boards[4].clockPpm) / (1e6 + boards[0].clockPpm) - 0.995 / 1.005)).toBeLessThan(1e-5);
  expect(runWarnings(result).join()).toMatch(
    /duty cycle of \d\.\d%, and this band's legal limit in Europe is 1\.0%.*--pace/,
  );
});

test("every frame crosses while the boards' 32-bit clocks wrap, and past the calibration after a minute", async () => {
  const { use, sleep } = bench();
  await use(async (desk) => {
    expect(await heardAtB(desk, A)).toBe('frame');
    expect(await desk.boards[A].readClock()).toBeLessThan(2 ** 32);
    while ((await desk.boards[C].readClock()) < 2 ** 32 + 100_000) expect(await heardAtB(desk, A)).toBe('frame');
    await sleep(61e6);
    for (let count = 0; count < 5; count++) expect(await heardAtB(desk, C)).toBe('frame');
  });
});

test('two overlapping frames are busy by the carrier-sense pin alone', async () => {
  const { use, sticks } = bench();
  await use(async (desk) => {
    expect(await heardAtB(desk, A, C)).toBe('busy');
    sticks[B].wires.delete('gdo2');
    expect([await heardAtB(desk, A, C), await heardAtB(desk, A)]).toEqual(['idle', 'frame']);
  });
});

test('with no guard time under drift, the run degrades and says why', async () => {
  const good = await simulate({ ...FIVE, slots: 40 });
  const result = await simulate({ ...FIVE, slots: 40, boards: { ...EMULATED, guardUs: 0 } });
  expect(result.acknowledged).toBeLessThan(good.acknowledged / 2);
  expect(runWarnings(result).join()).toMatch(
    /frames ran outside the listening window.*guard time of 0 µs is too short for clocks that drift/,
  );
});

const later =
  (us: number) =>
  ({ line, emulator }) =>
    once(line, 'toBoard', (bytes, pass) => emulator.after(us, () => pass(bytes)));

function once(line, way: string, change) {
  const usual = line[way];
  line[way] = (bytes, pass) => {
    line[way] = usual;
    change(bytes, pass);
  };
}

const hang = ({ sticks }) => {
  // CLI and an endless loop, in flash that the image leaves empty.
  sticks[A].flash.set([0x94f8, 0xcfff], 0x3000);
  sticks[A].mcu.cpu.dataView.setUint16(sticks[A].mcu.cpu.SP + 1, 0x3000);
  sticks[A].mcu.cpu.pc = 0x3000;
};

test.for<[string, (rig) => void, string, object]>([
  ['a request that comes too late is not carried out', later(20_000), 'idle', { lateCommands: 1, failedSends: 1 }],
  [
    'a corrupted request',
    ({ line }) => once(line, 'toBoard', (bytes, pass) => pass(bytes.with(5, bytes[5] ^ 1))),
    'idle',
    { timeouts: 1 },
  ],
  [
    'an endless request',
    ({ line }) => once(line, 'toBoard', (bytes, pass) => pass(Buffer.concat([Buffer.alloc(90, 1), bytes.subarray(1)]))),
    'idle',
    { timeouts: 1 },
  ],
  [
    'a corrupted reply',
    ({ line }) => once(line, 'toHost', (bytes, pass) => pass(bytes.with(2, bytes[2] ^ 1))),
    'frame',
    { timeouts: 1, badChecksums: 1 },
  ],
  [
    'a split reply',
    ({ line }) => once(line, 'toHost', (bytes, pass) => bytes.forEach((byte) => void pass(Uint8Array.of(byte)))),
    'frame',
    {},
  ],
  [
    'a late reply',
    ({ line, emulator }) => once(line, 'toHost', (bytes, pass) => emulator.after(220_000, () => pass(bytes))),
    'frame',
    { timeouts: 1 },
  ],
  ['a reboot', ({ sticks, emulator }) => sticks[A].reset(emulator.nowUs()), 'idle', { reboots: 1 }],
  ['a hang, which the watchdog ends', hang, 'idle', { reboots: 1, timeouts: 1 }],
  [
    'a stuck chip',
    ({ sticks }) => Object.assign(sticks[A], { isChipStuck: true }),
    'idle',
    { recoveries: 1, failedSends: 1 },
  ],
  [
    'an RX FIFO overflow',
    ({ sticks }) => Object.assign(sticks[A].chip, { state: 17, rxFifo: new Array(64).fill(9) }),
    'frame',
    {},
  ],
])('%s costs at most its own frame, and is counted', async ([, strike, outcome, counts]) => {
  const rig = bench();
  await rig.use(async (desk) => {
    await heardAtB(desk, A);
    strike(rig);
    expect(await heardAtB(desk, A)).toBe(outcome);
    await rig.sleep(100_000);
    expect([await heardAtB(desk, A), await heardAtB(desk, A, C), await heardAtB(desk, C)]).toEqual([
      'frame',
      'busy',
      'frame',
    ]);
    const none = { lateCommands: 0, failedSends: 0, timeouts: 0, badChecksums: 0, reboots: 0, recoveries: 0 };
    expect(desk.boards[A].report()).toMatchObject({ ...none, ...counts });
  });
});

test('a board that falls silent is named once a reboot would have ended', async () => {
  const { use, line, emulator } = bench();
  let pulledAtUs = 0;
  const running = use(async (desk) => {
    await heardAtB(desk, A);
    [line.toHost, pulledAtUs] = [() => {}, emulator.nowUs()];
    for (;;) await heardAtB(desk, C);
  });
  await expect(running).rejects.toThrow('node a on the emulator: the board has stopped answering');
  expect(emulator.nowUs() - pulledAtUs).toBeGreaterThan(BOOTLOADER_US);
  expect(emulator.nowUs() - pulledAtUs).toBeLessThan(4.5e6);
});

const answering =
  (reply: (id: number) => Uint8Array) =>
  ({ line }) => {
    line.toHost = (bytes, pass) => bytes.length > 2 && pass(reply(bytes[1]));
  };

test.for<[(rig) => void, RegExp]>([
  [({ sticks }) => sticks[A].wires.delete('spi'), /no CC1101 answers on SPI/],
  [({ sticks }) => sticks[A].wires.delete('gdo0'), /GDO0 does not reach D3/],
  [({ sticks }) => sticks[A].wires.delete('gdo2'), /GDO2 does not reach D2/],
  [answering(() => Buffer.from('? (x is unknown) Use one of A B C\r\n')), /runs other firmware.*boards image/],
  [answering(() => Buffer.of()), /does not answer at 500000 baud. It may hold other firmware/],
  [
    answering((id) => encodeHdlc(Uint8Array.of(id, 0x81, 0, 2, ...Buffer.from('minislot')))),
    /speaks protocol 2, and this minislot 1/,
  ],
])('a board that cannot start says why (%$)', async ([spoil, message]) => {
  const rig = bench();
  spoil(rig);
  await expect(rig.use(async () => {})).rejects.toThrow(message);
});

test('probe and survey work, and frequency and threshold reach the chip', async () => {
  const { clock } = JSON.parse((await minislot('boards probe emulated,ppm=-3000 --json')).stdout);
  expect(Math.abs(clock.errorPpm + 3000)).toBeLessThan(10);
  const { pairs } = JSON.parse((await minislot('boards survey emulated emulated --frames 5 --json')).stdout);
  expect(pairs).toMatchObject([{ deliveryRatio: 1, rssi: -60 }, { deliveryRatio: 1 }]);
  const { use, sticks } = bench({ frequency: 433.92, carrierSense: -90 });
  await use(async () =>
    expect(sticks[A].chip.registers).toMatchObject({
      FREQ2: 0x10,
      FREQ1: 0xb0,
      FREQ0: 0x71,
      AGCCTRL2: 0x47,
      AGCCTRL1: 0x0a,
    }),
  );
});

test('the shipped image is what its source builds, and leaves a quarter of the RAM spare', async (context) => {
  needs(context, 'avr-gcc', 'gcc-avr avr-libc');
  const folder = folderWith();
  const sizes = execFileSync('make', ['-s', '-C', IMAGE, `OUT=${folder}`], { encoding: 'utf8' });
  const { stdout } = await minislot('boards image shipped.hex', folder);
  expect(stdout).toContain('avrdude -p m328p -c arduino -b 115200 -P /dev/ttyUSB0 -U flash:w:shipped.hex:i');
  const [built, shipped] = ['nanocul.hex', 'shipped.hex'].map((name) => readFileSync(join(folder, name), 'latin1'));
  expect(shipped, 'out of date: run make image').toBe(built);

  const [text, data, bss] = sizes.split('\n')[1].trim().split(/\s+/).map(Number);
  const { use, sticks } = bench();
  await use(async (desk) => {
    const ram = sticks[B].mcu.cpu.data.subarray(0x100 + data + bss, sticks[B].mcu.cpu.SP - 2).fill(0xa5);
    for (const senders of [[A], [B], [A, C]]) await heardAtB(desk, ...senders);
    expect(ram.findIndex((byte) => byte !== 0xa5)).toBeGreaterThan(2048 / 4);
  });
  expect(text + data).toBeLessThan(30_720);
});
