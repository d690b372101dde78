import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { Subject } from 'rxjs';
import { expect, test } from 'vitest';
import { cFirmware, testNetwork, verify } from '../../host/verify/testing/index.js';
import { compiled, Q_CSMA_C } from '../support/c.js';
import { folderWith, minislot } from '../support/cli.js';
import { linkLists } from '../support/networks.js';
import { simulate, slotsOf } from '../support/simulate.js';
import { divergenceOf } from '../support/traces.js';

async function framesOf(input) {
  const [phases, seen] = [new Subject(), []];
  phases.subscribe((phase) => seen.push(phase));
  return JSON.stringify([await slotsOf(input, { phases }), seen]);
}

test("q-csma.c gives the built-in's run, frame for frame, on random networks and under faults", async () => {
  const firmware = cFirmware(Q_CSMA_C);
  expect(firmware.build.warnings).toEqual([]);
  const at = fc.nat(150);
  const fault = fc.oneof(
    fc.record({ kind: fc.constant('reboot'), at }),
    fc.record({ kind: fc.constant('die'), at, until: fc.integer({ min: 151, max: 190 }) }),
    fc.record({ kind: fc.constant('flip'), at, bit: fc.constantFrom('ACT', 'NS', 'NR') }),
    fc.constantFrom(
      { kind: 'jammer', on: 2, off: 20 },
      { kind: 'false-carrier', chance: 0.05 },
      { kind: 'bursty-loss' },
    ),
  );
  const options = fc.record({
    window: fc.integer({ min: 1, max: 12 }),
    release: fc.nat(3),
    burst: fc.integer({ min: 1, max: 3 }),
  });
  await fc.assert(
    fc.asyncProperty(
      linkLists,
      options,
      fc.array(fault, { maxLength: 3 }),
      fc.constantFrom(0, 0.1),
      fc.nat(),
      async (network, mac, struck, miss, seed) => {
        const faults = struck.map((one, index) =>
          'at' in one ? { ...one, node: network.links[index % network.links.length].from } : one,
        );
        const input = { network, faults, channel: { miss, loss: miss }, traffic: { rate: 0.3 }, slots: 200, seed };
        expect((await framesOf({ ...input, mac: { firmware, ...mac } })) === (await framesOf({ ...input, mac }))).toBe(
          true,
        );
      },
    ),
    { numRuns: 60 },
  );
});

test('a trace of either replays against the other, from the start or the middle', async () => {
  const folder = folderWith();
  const [ofBuiltIn, ofC] = ['built-in', 'c'].map((name) => join(folder, name));
  const input = { network: 'ring-9', channel: { miss: 0.02 }, slots: 600 };
  await simulate({ ...input, mac: 'q-csma' }, { record: ofBuiltIn });
  await simulate({ ...input, mac: { file: Q_CSMA_C } }, { record: ofC });
  for (const from of [0, 300]) {
    expect(await divergenceOf(ofBuiltIn, { name: Q_CSMA_C }, { from, comparesMemory: false })).toBeNull();
    expect(await divergenceOf(ofC, { name: 'q-csma' }, { from, comparesMemory: false })).toBeNull();
  }
  expect(await divergenceOf(ofC, { name: Q_CSMA_C }, { from: 300 })).toBeNull();
  const command = `replay ${ofC} --speed max --frames-only --from 300`;
  expect(await minislot(`${command} --mac q-csma`)).toMatchObject({ status: 0 });
  // An option is a variable, and must not be put back as it was recorded.
  expect(await minislot(`${command} --mac ${Q_CSMA_C} --set mac.inverseAlpha=99`)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('Diverged'),
  });
});

test('verify proves it, in as many states as the built-in', () => {
  const input = { network: 'mesh-2x2', mac: { window: 2 } };
  const { states } = verify(input, { seededRuns: false });
  expect(verify({ ...input, mac: { firmware: cFirmware(Q_CSMA_C), window: 2 } })).toMatchObject({
    safe: true,
    coversAllQueues: true,
    states,
  });
});

test('verify finds a bug that shows only when a uint8_t wraps', () => {
  const source = readFileSync(Q_CSMA_C, 'utf8')
    .replace('static uint16_t link;', '$& static uint8_t slots, laps;')
    .replace('lastNR = NR;', '$& if (++slots == 0) laps = 1; if (laps) lastNS = false;');
  const input = { network: 'hidden-terminal', mac: { firmware: compiled(source), window: 2 } };
  const { counterexample } = verify(input, { seededRuns: false });
  expect(counterexample).toMatchObject({ slots: 256, violation: expect.stringContaining('sent together') });
});

test('floats and 64-bit integers are true numbers, and are never rounded', () => {
  const source = `uint64_t asn; float p, gains[2]; double means[2];
    struct __attribute__((packed)) { uint8_t head : 3; int64_t lag : 40; uint8_t tail : 5; float f[1]; double d; int64_t n; } wire;
    void ms_on_slot(void) { asn++; p += 0.75f; gains[1] -= 1; means[1] /= 2; wire.lag--; wire.f[0]++; wire.d++; wire.n--; }`;
  const mac = compiled(source, { invariants: { small: ([a, b]) => a.memory.asn >= 0 && b.memory.p <= 1 } });
  const network = testNetwork({ network: 'line-2', mac });
  const memory = Object.assign(network.memory('n1'), { asn: 2 ** 40, p: -1 });
  [memory.gains[1], memory.means[1], memory.wire.f[0]] = [0.5, 0.1, 0.25];
  Object.assign(memory.wire, { head: 5, tail: 9, lag: -(2 ** 35), d: 0.5, n: -(2n ** 50n) });
  network.run(1);
  const wire = { head: 5, lag: -(2 ** 35) - 1, tail: 9, f: [1.25], d: 1.5, n: -(2 ** 50) - 1 };
  expect(memory).toEqual({ asn: 2 ** 40 + 1, p: -0.25, gains: Float32Array.of(0, -0.5), means: [0, 0.05], wire });
  memory.asn = 2 ** 53;
  expect(() => network.run(1)).toThrow('`asn` holds 9007199254740993, which a JavaScript number cannot hold exactly');
  expect(verify({ network: 'line-2', mac }, { seededRuns: false }).counterexample.slots).toBe(2);
});
