import { copyFileSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { buildScenario, openTrace, run, summarize, virtualClock } from '../../../host/index.js';
import { encodeChunk, encodePreamble } from '../../../host/trace/chunk.js';
import { ChunkFile } from '../../../host/trace/chunk-file.js';
import { TraceFile } from '../../../host/trace/trace-file.js';
import { folderWith, MAIN, minislot, startNode } from '../../support/cli.js';
import { inProcess } from '../../support/in-process.js';
import { all, KEPT, replayed } from '../../support/traces.js';

afterEach(() => void vi.useRealTimers());

function readAll(bytes: Uint8Array, path: string) {
  writeFileSync(path, bytes);
  const trace = new TraceFile(path);
  return { truncated: trace.truncated, slots: Array.from(trace.read(), ([slot]) => slot) };
}

test('the kept version-1 trace opens whole, and replays', async () => {
  const trace = openTrace(KEPT);
  const [result] = await all(trace.slots().pipe(summarize(trace.scenario)));
  const expected = JSON.parse(readFileSync(`${KEPT}.json`, 'utf8'));
  expect(result).toMatchObject(expected);
  expect(await replayed(KEPT, { comparesMemory: false })).toEqual({ slots: expected.slotsRun });
});

test('a trace cut at any byte gives every whole chunk, and says that it is truncated', () => {
  const [bytes, path, [, ...chunks]] = [readFileSync(KEPT), join(folderWith(), 'cut'), new ChunkFile(KEPT).list()];
  const { slots } = readAll(bytes, path);
  const edges = chunks.flatMap(({ start }) => [start - 1, start, start + 33]).filter((edge) => edge < bytes.length);
  fc.assert(
    fc.property(fc.oneof(fc.nat(bytes.length - 1), fc.constantFrom(0, 5, ...edges)), (length) => {
      const read = () => readAll(bytes.subarray(0, length), path);
      const whole = chunks.filter(({ end }) => end <= length).reduce((total, { head }) => total + head.slotCount, 0);
      if (whole === 0) expect(read).toThrow('truncated');
      else expect(read()).toEqual({ truncated: true, slots: slots.slice(0, whole) });
    }),
  );
});

test('a flipped bit is found, and lies in the bytes that the message names', () => {
  const [bytes, path] = [readFileSync(KEPT), join(folderWith(), 'flipped')];
  const heads = new ChunkFile(KEPT)
    .list()
    .flatMap(({ start }) => Array.from({ length: 33 }, (_, offset) => start + offset));
  fc.assert(
    fc.property(fc.oneof(fc.nat(bytes.length - 1), fc.nat(19), fc.constantFrom(...heads)), fc.nat(7), (at, bit) => {
      let message = '';
      try {
        readAll(
          bytes.map((byte, index) => (index === at ? byte ^ (1 << bit) : byte)),
          path,
        );
      } catch (error) {
        message = error.message;
      }
      const [, first, last] = /damaged in bytes (\d+) to (\d+)/.exec(message).map(Number);
      expect([first <= at, at <= last]).toEqual([true, true]);
    }),
    { numRuns: 400 },
  );
});

test('what follows a damaged chunk can still be read', async () => {
  const bytes = readFileSync(KEPT);
  bytes[new ChunkFile(KEPT).list()[1].start + 20] ^= 1;
  const folder = folderWith({ t: bytes });
  const { status, stderr } = await inProcess('replay t --speed max', folder);
  expect([status, stderr]).toEqual([2, expect.stringContaining('--run 2 --from 0 reads what comes after')]);
  expect((await inProcess('replay t --speed max --run 2 --from 0', folder)).status).toBe(0);
});

test('a well-sealed chunk of nonsense, with any lengths in it, is read or refused as damage, and never crashes', async () => {
  const { deflateRawSync } = await import('node:zlib');
  const [bytes, path, [header, first]] = [readFileSync(KEPT), join(folderWith(), 'odd'), new ChunkFile(KEPT).list()];
  const content = new ChunkFile(KEPT).contentOf(first);
  let refusals = 0;
  fc.assert(
    fc.property(fc.nat(content.length - 5), (at) => {
      const odd = Buffer.from(content).fill(0xff, at, at + 4);
      try {
        readAll(
          Buffer.concat([bytes.subarray(0, header.end), encodeChunk(first.head, odd.length, deflateRawSync(odd))]),
          path,
        );
      } catch (error) {
        expect(error.message).toContain('damaged in bytes');
        refusals++;
      }
    }),
  );
  expect(refusals).toBeGreaterThan(0);
  const bomb = encodeChunk(first.head, 2 ** 32 - 1, Buffer.of(1));
  expect(() => readAll(Buffer.concat([bytes.subarray(0, header.end), bomb]), path)).toThrow('damaged in bytes');
});

function slotsIn(path: string): number {
  try {
    return new TraceFile(path).count();
  } catch {
    return 0;
  }
}

test('a slow run is on disk within a second', async ({ signal, onTestFinished }) => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  const [path, clock] = [join(folderWith(), 'slow.trace'), virtualClock()];
  const scenario = buildScenario({ network: 'ring-9' });
  const subscription = run(scenario, { clock, record: path }).subscribe();
  onTestFinished(() => subscription.unsubscribe());
  for (const slots of [3, 6]) {
    await clock.advance(3.1 * scenario.slotUs);
    vi.advanceTimersByTime(900);
    // The write takes real time. vi.waitFor would move the fake timers on meanwhile, past any flush however late.
    while (slotsIn(path) < slots) await sleep(10, undefined, { signal });
    expect(slotsIn(path)).toBe(slots);
  }
  expect(await replayed(path)).toEqual({ slots: 6 });
});

test.for([
  ['SIGKILL', true],
  ['SIGINT', false],
] as const)('a recording ended by %s replays', async ([signal, truncated]) => {
  const folder = folderWith();
  const [child, ended] = startNode([MAIN, ...'run ring-9 --slots 2e9 --record t'.split(' ')], folder);
  await vi.waitFor(() => expect(statSync(join(folder, 't')).size).toBeGreaterThan(200_000), 60_000);
  child.kill(signal);
  await ended;
  const from = new TraceFile(join(folder, 't')).count() - 100;
  const { status, stdout } = await inProcess(`replay t --speed max --from ${from} --json`, folder);
  expect([status, JSON.parse(stdout)]).toMatchObject([0, { slots: 100, diverged: null, truncated }]);
});

test.runIf(process.platform === 'linux')('a full disk ends the run with status 3', async () => {
  const { status, stderr } = await minislot('run ring-9 --record /dev/full --force');
  expect([status, stderr]).toEqual([3, expect.stringContaining('the disk is full')]);
});

test.for([
  ['replay newer', 'format version 3, and this minislot reads up to 2. Upgrade'],
  ['replay text', 'not a minislot trace'],
  ['replay .', 'this is a folder'],
  ['replay t --from 500', 'holds slots 0 to 19 of run 1'],
  ['replay t --from 5 --to 2', 'run backward'],
  ['replay t --speed 0', '--speed: 0 is not allowed'],
  ['replay t --set seed=2', 'the trace has settled this'],
  ['run ring-9 --record text', 'this file exists'],
  ['run ring-9 --record text --force', 'is no trace, so --force does not overwrite it'],
  ['run t', 'this is a trace. Use minislot replay'],
  ['run ring-9 --record new --mac gms', 'link level has no frames'],
  ['run ring-9 --record new --mac d-gms --set mac.frames=32 --set mac.window=1001', 'limit of 32,000 mini-slots'],
  ['export t out.png', 'Use .pcapng, .vcd, .csv or .html'],
])('%s is refused', async ([command, message]) => {
  const folder = folderWith({ newer: encodePreamble(3), text: 'network: ring-9 and a good deal more' });
  copyFileSync(KEPT, join(folder, 't'));
  const start = command === 'replay t --set seed=2' ? minislot : inProcess;
  expect(await start(command, folder)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});
