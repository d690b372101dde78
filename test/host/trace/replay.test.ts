import { join } from 'node:path';
import { Subject } from 'rxjs';
import { expect, test } from 'vitest';
import { qCsma } from '../../../firmware/q-csma.js';
import { buildScenario, openTrace, type PhaseEvent, run, summarize } from '../../../host/index.js';
import { ChunkFile } from '../../../host/trace/chunk-file.js';
import { replayScenario } from '../../../host/trace/replay/replay-scenario.js';
import { TraceFile } from '../../../host/trace/trace-file.js';
import { folderWith, minislot } from '../../support/cli.js';
import { boardsFor, onPseudoTerminals, PATIENT } from '../../support/dongles.js';
import { all, KEPT, replayed } from '../../support/traces.js';

const MACS = [
  { name: 'q-csma' },
  { name: 'd-ms', burst: 2 },
  { name: 'd-gms' },
  { name: 'hybrid', threshold: 2 },
  { name: 'interleaved', depth: 5 },
  { name: 'sticky', depth: 5 },
];
const LOSSY = { network: 'ring-9', channel: { loss: 0.05, miss: 0.05 } };

async function record(scenario, options = {}) {
  const path = join(folderWith(), 'run.trace');
  return { path, slots: await all(run(scenario, { record: path, ...options })) };
}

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
    actual: expect.stringMatching(/^sixth ACK\n.*replay.test.ts:/),
  });
  expect(await replayed(path)).toEqual({ slots: slot + 1 });
});

test('replay reports a divergence with status 1, and times what it releases', async () => {
  const { status, stdout } = await minislot(['replay', KEPT, '--mac', 'q-csma', '--speed', '50', '--json']);
  expect([status, JSON.parse(stdout).diverged]).toMatchObject([1, { slot: 0, node: expect.any(String) }]);
  const { timing } = JSON.parse((await minislot(['replay', KEPT, '--to', '9', '--speed', '50', '--json'])).stdout);
  expect((await minislot(['replay', KEPT, '--speed', 'max', '--channel', '15'])).stderr).toContain('no node has one');
  expect(timing.deadlines).toBeGreaterThan(10);
  expect(timing.errorUs.max).toBeGreaterThanOrEqual(timing.errorUs.p50);
});

test('replay --board puts the frames of that node back on the air', async (context) => {
  const { specs } = await onPseudoTerminals(context, 2);
  const boards = specs.flatMap((spec, index) => ['--board', `n${index + 1}=${spec},timeoutMs=20000`]);
  const result = JSON.parse((await minislot(['replay', KEPT, '--speed', 'max', '--json', ...boards])).stdout);
  const frames = [...new TraceFile(KEPT).read()].flatMap(([{ steps }]) => steps.flatMap((step) => step.frames));
  const count = frames.filter(({ source }) => source === 0).length;
  expect(count).toBeGreaterThan(0);
  expect([result.boards[0].framesSent, result.boards[1].framesReceived]).toEqual([count, count]);
});

test('a word that version 1 kept without its sign is no difference', async () => {
  const { firmware } = (await replayScenario(new TraceFile(KEPT), [])).mac;
  const create = (radio, options) => {
    const [inner, { memory }] = [firmware.create(radio, options), radio];
    const unsignedBetweenCalls =
      (handler: string) =>
      (...args) => {
        memory.active |= 0;
        inner[handler](...args);
        memory.active >>>= 0;
      };
    return Object.fromEntries(
      ['onSlot', 'onTimer', 'onFrame', 'onBusy'].map((name) => [name, unsignedBetweenCalls(name)]),
    );
  };
  expect(await replayed(KEPT, {}, { ...firmware, create })).toEqual({ slots: 60 });
});
