import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { lastValueFrom } from 'rxjs';
import { expect, test } from 'vitest';
import { Emulator } from '../../boards/nanocul/emulator/emulator.js';
import { shippedImage } from '../../host/engine/boards/shipped-image.js';
import { imageOf } from '../../host/engine/on-board/build-image.js';
import { buildScenario, run } from '../../host/index.js';
import { cFirmware } from '../../host/verify/testing/index.js';
import { compiled, Q_CSMA_C } from '../support/c.js';
import { folderWith, MAIN, minislot, ROOT, startNode } from '../support/cli.js';
import { needs } from '../support/system.js';

const ON = `--mac ${Q_CSMA_C} --board all=emulated --on-board`;

test.for([
  [
    'line-2 --board all=emulated --on-board',
    'only a MAC with C sources runs on a board, and q-csma has none. Use --mac ./mac.c',
  ],
  [`line-3 --mac ${Q_CSMA_C} --board n2=emulated --on-board`, 'every node needs a board, and "n1" and "n3" have none'],
  [`line-2 --mac ${Q_CSMA_C} --board n1=rcp:a --board n2=rcp:b --on-board`, 'an RCP keeps its own firmware'],
  [`line-2 ${ON} --set channel.loss=0.1`, '--set channel.loss: a MAC on the boards meets only the real air'],
  [`line-2 ${ON} --set faults=[{"kind":"reboot","node":"n1","at":5}]`, 'nothing can be injected. Remove this'],
  [`line-2 ${ON} --pace`, '--pace: a MAC on the boards keeps its own time'],
  [`line-2 ${ON} --set mac.window=1024`, 'a slot would take 2,056 ms'],
  [
    `line-4 ${ON} --set traffic.flows=[{"from":"n1","to":"n2"},{"from":"n1","to":"n4"}]`,
    'two share a link and then part',
  ],
  ['line-2 --board all=emulated --set boards.handlerUs=5', 'Add --on-board'],
])('run %s is refused', async ([command, message]) => {
  expect(await minislot(`run ${command}`)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

test('without avr-gcc, the install line is given', async () => {
  const folder = folderWith();
  const code = `process.env.PATH = ''; require(${JSON.stringify(MAIN)})`;
  const mac = join(folderWith({ 'mac.c': `#include <minislot.h>\n// ${folder}` }), 'mac.c');
  cFirmware(mac);
  const [, ended] = startNode(['-e', code, 'boards', 'image', '--mac', mac], folder);
  expect(await ended).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('sudo apt-get install gcc-avr avr-libc'),
  });
});

/** It builds, and its options spoil it. So several tests share its image. */
const CONFIGURED = `volatile uint8_t x[100];
  void ms_configure(ms_config *c) {
    volatile unsigned side = ms_option("side", 0, 0, 300);
    c->depth = ms_option("depth", 1, 1, 20);
    if (side) c->slot_us = side * side;
    x[0]++;
  }`;

test.for<[string, RegExp, object?]>([
  [
    'static volatile uint8_t table[1500]; void ms_on_slot(void) { table[ms_below(1500)]++; }',
    /1\d,\d{3} of 30,720 bytes of flash, and 2,\d{3} of 2,048 bytes of RAM/,
  ],
  [
    `volatile uint32_t x; void ms_on_slot(void) { ${'x += x >> 8;'.repeat(500)} }`,
    /[345]\d,\d{3} of 30,720 bytes of flash, and 1,\d{3} of 2,048/,
  ],
  [CONFIGURED, /and 3,\d{3} of 2,048 bytes of RAM.*smaller depth/, { depth: 20 }],
  [CONFIGURED, /sets slot_us to 24464 on the chip, and to 90000/, { side: 300 }],
])('firmware that cannot run there is refused (%$)', async ([source, message, options], context) => {
  needs(context, 'avr-gcc', 'gcc-avr avr-libc');
  const scenario = buildScenario({
    network: 'line-2',
    mac: { firmware: compiled(source), ...options },
    boards: { nodes: { all: 'emulated' }, onBoard: true },
  });
  await expect(lastValueFrom(run(scenario))).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
});

test('a board with another image is told how to get this one, which `boards image` writes', async (context) => {
  needs(context, 'avr-gcc', 'gcc-avr avr-libc');
  const input = { network: 'line-2', mac: cFirmware(Q_CSMA_C), slots: 5 };
  const [onBoard, plain] = [true, false].map((onBoard) =>
    buildScenario({ ...input, boards: { nodes: { all: 'emulated' }, onBoard } }),
  );
  const runOn = (scenario, hex: string) =>
    lastValueFrom(run(scenario, { emulator: new Emulator(hex, scenario.boards.settings) }));
  for (const hex of [shippedImage(), imageOf(buildScenario({ ...input, mac: compiled(CONFIGURED) }).mac).hex])
    await expect(runOn(onBoard, hex)).rejects.toThrow(
      /n1 .*not hold the image.*boards image mac.hex.*avrdude .*flash:w:mac.hex:i.*n2 /s,
    );
  const folder = folderWith();
  await minislot(`boards image mac.hex --mac ${Q_CSMA_C}`, folder);
  const written = readFileSync(join(folder, 'mac.hex'), 'latin1');
  expect(written).toBe(imageOf(onBoard.mac).hex);
  await expect(runOn(plain, written)).rejects.toThrow('its image has a MAC in it');
});

test("the board's draws round as the simulator's doubles do, also at the very edge", () => {
  const exported = (name: string) => `__attribute__((export_name("${name}")))`;
  const source = `#include "random.c"
    ${exported('below')} uint32_t below(uint32_t bits, uint32_t bound) { return random_below(bits, bound); }
    ${exported('chance')} bool chance(uint32_t bits, uint32_t n, uint32_t d) { return random_chance(bits, n, d); }`;
  const { module } = compiled(source, { includes: [join(ROOT, 'boards/nanocul/image/mac')], checks: false }).build
    .program;
  const { below, chance } = new WebAssembly.Instance(module, { env: {} }).exports;
  /** The bits whose product with an odd number lies `gap` below a multiple of 2^32. */
  const bitsBelow = (odd: number, gap: number) => {
    let inverse = odd;
    for (let step = 0; step < 5; step++) inverse = Math.imul(inverse, 2 - Math.imul(odd, inverse));
    return Math.imul(inverse, -gap) >>> 0;
  };
  const rounded = new Set();
  fc.assert(
    fc.property(fc.integer({ min: 0, max: 30 }), fc.noBias(fc.nat(2 ** 30 - 1)), fc.nat(600), (shift, large, gap) => {
      const odd = 2 * (large >> (shift > 10 ? 0 : 3 * shift)) + 1;
      const bits = bitsBelow(odd, gap);
      const [unit, exact] = [bits / 2 ** 32, Number((BigInt(bits) * BigInt(odd)) >> 32n)];
      expect([below(bits, odd), chance(bits, exact + 1, odd), chance(bits, exact, odd)]).toEqual([
        Math.floor(unit * odd),
        Number(unit < (exact + 1) / odd),
        0,
      ]);
      rounded.add(`${Math.floor(unit * odd) - exact} ${unit < (exact + 1) / odd}`);
    }),
    { numRuns: 3000 },
  );
  expect([...rounded]).toEqual(expect.arrayContaining(['0 true', '1 false']));
});
