import { copyFileSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { lastValueFrom, Subject, toArray } from 'rxjs';
import { afterEach, expect, test, vi } from 'vitest';
import { qCsma } from '../../firmware/q-csma.js';
import { buildScenario, openTrace, type PhaseEvent, run, summarize, virtualClock } from '../../host/index.js';
import { replay } from '../../host/replay/replay.js';
import { replayScenario } from '../../host/replay/replay-scenario.js';
import { encodeChunk, encodePreamble } from '../../host/trace/chunk.js';
import { ChunkFile } from '../../host/trace/chunk-file.js';
import { TraceFile } from '../../host/trace/trace-file.js';
import { folderWith, MAIN, minislot, ROOT, startNode } from '../support/cli.js';
import { boardsFor, onPseudoTerminals, PATIENT } from '../support/dongles.js';

const MACS = [
  { name: 'q-csma' },
  { name: 'd-ms', burst: 2 },
  { name: 'd-gms' },
  { name: 'hybrid', threshold: 2 },
  { name: 'interleaved', depth: 5 },
];
const LOSSY = { network: 'ring-9', channel: { loss: 0.05, miss: 0.05 } };
const all = (stream) => lastValueFrom(stream.pipe(toArray())) as Promise<ReturnType<typeof JSON.parse>[]>;

async function record(scenario, options = {}) {
  const path = join(folderWith(), 'run.trace');
  return { path, slots: await all(run(scenario, { record: path, ...options })) };
}

async function replayed(path: string, range = {}, firmware?) {
  const trace = new TraceFile(path);
  const scenario = await replayScenario(trace, []);
  const slots = await all(
    replay(trace, firmware ? { ...scenario, mac: { ...scenario.mac, firmware } } : scenario, range),
  );
  return { slots: slots.length, diverged: slots.at(-1)?.diverged };
}

afterEach(() => void vi.useRealTimers());

test.for(MACS)('$name replays from a lossy bus, whole and from any slot', async (mac) => {
  const { path } = await record(buildScenario({ ...LOSSY, mac, slots: 1500, runs: 2 }));
  expect(new ChunkFile(path).list().filter(({ head }) => head.kind === 3).length).toBeGreaterThan(2);
  expect(await replayed(path)).toEqual({ slots: 3000 });
  const checkpoint = new ChunkFile(path).list().findLast(({ head }) => head.kind === 3).head.firstSlot;
  for (const from of [7, checkpoint, checkpoint + 1, checkpoint + 3]) {
    expect(await replayed(path, { run: 1, from, to: from + 29 })).toEqual({ slots: 30 });
  }
});

test.for(MACS)('$name replays from boards on pseudo-terminals, losses included', async (mac, context) => {
  const { specs, dongles } = await onPseudoTerminals(context, 3);
  let requests = 0;
  dongles[0].onRequest = () => ++requests > 12 && dongles[1].misbehave(requests % 2 ? 'lose' : 'damage');
  const boards = { nodes: boardsFor(['n1', 'n2', 'n3'], specs), ...PATIENT };
  const { path, slots } = await record(buildScenario({ network: 'ring-9', mac, boards, slots: 60 }));
  expect(slots.at(-1).boards[1].damagedFrames).toBeGreaterThan(0);
  expect(await replayed(path)).toEqual({ slots: 60 });
  const times = [...new TraceFile(path).read()].flatMap(([{ steps }]) => steps.map(({ timeUs }) => timeUs));
  expect(times).toEqual(times.toSorted((a, b) => a - b));
  expect(times.some((timeUs) => timeUs % 32 !== 0)).toBe(true);
});

test('a trace gives the same slots, memories, phases and statistics as the live run', async () => {
  const scenario = buildScenario({ ...LOSSY, mac: MACS[3], traffic: { queueLimit: 4 }, slots: 300, runs: 2 });
  const [live, read] = [[], []] as PhaseEvent[][];
  const into = (events: PhaseEvent[]) => {
    const phases = new Subject<PhaseEvent>();
    phases.subscribe((event) => events.push(event));
    return { phases, memory: true };
  };
  const { path, slots } = await record(scenario, into(live));
  const trace = openTrace(path);
  expect(await all(trace.slots(into(read)))).toEqual(slots);
  expect(read).toEqual(live);
  const [[one], [other]] = [
    await all(run(scenario).pipe(summarize(scenario))),
    await all(trace.slots().pipe(summarize(trace.scenario))),
  ];
  expect({ ...other, timing: 0 }).toEqual({ ...one, timing: 0 });
});

/** Q-CSMA with one handler changed. */
function changed(handler: string, change: (radio, original: () => void, ...args) => void) {
  const create = (radio, options) => {
    const firmware = qCsma.create(radio, options);
    const original = firmware[handler].bind(firmware);
    firmware[handler] = (...args) => change(radio, () => original(...args), ...args);
    return firmware;
  };
  return { ...qCsma, create };
}

test('a changed rule is caught in the first phase to which it applies', async () => {
  const events: PhaseEvent[] = [];
  const phases = new Subject<PhaseEvent>();
  phases.subscribe((event) => events.push(event));
  const { path } = await record(buildScenario({ network: 'hidden-terminal', traffic: { rate: 0.1 }, slots: 500 }), {
    phases,
  });

  const hold = events.find(({ frames }) => frames.some(({ kind }) => kind === 'HOLD'));
  const noHold = changed('onTimer', (radio, original, phase) => {
    if (phase < radio.layout.data() || radio.memory.active < 0 || radio.queueLength(0) > 0) original();
  });
  expect(hold.slot).toBeGreaterThan(3);
  expect((await replayed(path, {}, noHold)).diverged).toMatchObject({
    slot: hold.slot,
    phase: hold.phase,
    node: hold.frames[0].from,
    recorded: expect.stringContaining('sent HOLD'),
    actual: 'sent nothing',
  });

  const overheard = events.find(
    ({ role, heard }) => role === 'data' && heard.some(({ node, from }) => node === 'r1' && from === 's2'),
  );
  const noNs = changed('onBusy', (radio, original) => {
    original();
    radio.memory.NS = false;
  });
  const { slot, phase } = overheard;
  expect((await replayed(path, {}, noNs)).diverged).toMatchObject({
    slot,
    phase,
    node: 'r1',
    recorded: 'NS = 1',
    actual: 'NS = 0',
  });
});

test('the slot in which firmware throws is kept, so the failure and its fix can both be replayed', async () => {
  const scenario = buildScenario({ network: 'ring-9', slots: 500 });
  const broken = changed('onFrame', (_, original, __, frame) => {
    if (frame.kind === 1 && frame.value === 5) throw new Error('sixth ACK');
    original();
  });
  const path = join(folderWith(), 'run.trace');
  const error = await all(run({ ...scenario, mac: { ...scenario.mac, firmware: broken } }, { record: path })).catch(
    (e) => e,
  );
  const { slot, phase, node } = error;
  expect((await replayed(path, {}, broken)).diverged).toMatchObject({
    slot,
    phase,
    node,
    what: 'exception',
    actual: expect.stringMatching(/^sixth ACK\n.*trace.test.ts:/),
  });
  expect(await replayed(path)).toEqual({ slots: slot + 1 });
});

const KEPT = join(ROOT, 'test/formats/v1.trace');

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
  const { status, stderr } = await minislot('replay t --speed max', folder);
  expect([status, stderr]).toEqual([2, expect.stringContaining('--run 2 --from 0 reads what comes after')]);
  expect((await minislot('replay t --speed max --run 2 --from 0', folder)).status).toBe(0);
});

test('a well-sealed chunk of nonsense, with any lengths in it, is refused as damage', async () => {
  const { deflateRawSync } = await import('node:zlib');
  const [bytes, path, [header, first]] = [readFileSync(KEPT), join(folderWith(), 'odd'), new ChunkFile(KEPT).list()];
  const content = new ChunkFile(KEPT).contentOf(first);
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
      }
    }),
  );
  const bomb = encodeChunk(first.head, 2 ** 32 - 1, Buffer.of(1));
  expect(() => readAll(Buffer.concat([bytes.subarray(0, header.end), bomb]), path)).toThrow('damaged in bytes');
});

test('a slow run is on disk within a second', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  const [path, clock] = [join(folderWith(), 'slow.trace'), virtualClock()];
  const scenario = buildScenario({ network: 'ring-9' });
  const subscription = run(scenario, { clock, record: path }).subscribe();
  for (const slots of [3, 6]) {
    await clock.advance(3.1 * scenario.slotUs);
    vi.advanceTimersByTime(900);
    await vi.waitFor(() => expect(new TraceFile(path).count()).toBe(slots), 60_000);
  }
  expect(await replayed(path)).toEqual({ slots: 6 });
  subscription.unsubscribe();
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
  const { status, stdout } = await minislot(`replay t --speed max --from ${from} --json`, folder);
  expect([status, JSON.parse(stdout)]).toMatchObject([0, { slots: 100, diverged: null, truncated }]);
});

test.runIf(process.platform === 'linux')('a full disk ends the run with status 3', async () => {
  const { status, stderr } = await minislot('run ring-9 --record /dev/full --force');
  expect([status, stderr]).toEqual([3, expect.stringContaining('the disk is full')]);
});

test('replay reports a divergence with status 1, and times what it releases', async () => {
  const { status, stdout } = await minislot(['replay', KEPT, '--mac', 'q-csma', '--speed', '50', '--json']);
  expect([status, JSON.parse(stdout).diverged]).toMatchObject([1, { slot: 0, node: expect.any(String) }]);
  const { timing } = JSON.parse((await minislot(['replay', KEPT, '--to', '9', '--speed', '50', '--json'])).stdout);
  expect(timing.deadlines).toBeGreaterThan(10);
  expect(timing.errorUs.max).toBeGreaterThanOrEqual(timing.errorUs.p50);
});

test('replay --board puts the frames of that node back on the air', async (context) => {
  const { specs } = await onPseudoTerminals(context, 2);
  const boards = specs.flatMap((spec, index) => ['--board', `n${index + 1}=${spec},timeoutMs=20000`]);
  const result = JSON.parse((await minislot(['replay', KEPT, '--speed', 'max', '--json', ...boards])).stdout);
  const frames = [...new TraceFile(KEPT).read()].flatMap(([{ steps }]) => steps.flatMap((step) => step.frames));
  const count = frames.filter(({ source }) => source === 0).length;
  expect([result.boards[0].framesSent, result.boards[1].framesReceived]).toEqual([count, count]);
});

test.for([
  ['replay newer', 'format version 2, and this minislot reads up to 1. Upgrade'],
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
  ['export t out.png', 'Use .pcapng, .vcd, .csv or .html'],
])('%s is refused', async ([command, message]) => {
  const folder = folderWith({ newer: encodePreamble(2), text: 'network: ring-9 and a good deal more' });
  copyFileSync(KEPT, join(folder, 't'));
  expect(await minislot(command, folder)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});
