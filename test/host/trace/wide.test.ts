// Traces and sweeps of firmware that uses all of the HAL.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { loadScenario, openTrace, run } from 'minislot';
import { Subject } from 'rxjs';
import { expect, test } from 'vitest';
import { folderWith, minislot, ROOT } from '../../support/cli.js';
import { inProcess } from '../../support/in-process.js';
import { needs } from '../../support/system.js';
import { all } from '../../support/traces.js';

const SOURCE = readFileSync(join(ROOT, 'test/support/hopper.ts'), 'utf8');
const SCENARIO = {
  network: 'mesh-2x2',
  mac: './hopper.ts',
  traffic: { rate: 0.2, payloadBytes: 8 },
  slots: 150,
  faults: [{ kind: 'reboot', node: 'r1c1', at: 70 }],
};

async function played(play) {
  const [phases, events] = [new Subject(), []];
  phases.subscribe((event) => events.push(event));
  return { slots: await all(play({ phases, memory: true, log: true })), events };
}

const FILES = { 'hopper.ts': SOURCE, 's.json': JSON.stringify(SCENARIO) };
let recording: Awaited<ReturnType<typeof record>> | undefined;

async function record() {
  const folder = folderWith(FILES);
  const { stdout } = await minislot('run s.json --record t --json', folder);
  const scenario = await loadScenario(join(folder, 's.json'));
  const live = await played((options) => run(scenario, options));
  return { result: JSON.parse(stdout), live, trace: readFileSync(join(folder, 't')) };
}

async function recorded() {
  recording ??= await record();
  const [{ result, live }, folder] = [recording, folderWith({ ...FILES, t: recording.trace })];
  const frames = live.events.flatMap((event) => event.frames);
  const exported = async (ending: string) => {
    expect((await inProcess(`export t out.${ending}`, folder)).status).toBe(0);
    return join(folder, `out.${ending}`);
  };
  return { folder, result, live, frames, exported };
}

const hex = (bytes = new Uint8Array()) => Buffer.from(bytes).toString('hex');

test('a new trace, and the one kept of version 2, give the slots and phases of the live run', async () => {
  const { folder, live, result } = await recorded();
  expect([result.givenUp, result.counters.chats].map(Math.sign)).toEqual([1, 1]);
  for (const path of [join(folder, 't'), join(ROOT, 'test/formats/v2.trace')])
    expect(await played((options) => openTrace(path).slots(options))).toEqual(live);
});

test.for([
  ['', '', undefined],
  ['0x11, 0xff]', '0x11, 0xfe]', 'frame'],
  ['radio.tune(first +', 'radio.tune(1 + first +', 'radio'],
  ['radio.sync(frame);', '', 'radio'],
  ['radio.sleep(layout.data());', '', 'sleep'],
  ['memory.latest.set(frame.payload);', '', 'memory'],
  ['radio.drop(0);', '', 'packets'],
])('replay with %j as %j differs in: %s', async ([before, after, what]) => {
  const { folder } = await recorded();
  writeFileSync(join(folder, 'other.ts'), SOURCE.replace(before, after));
  const { diverged } = JSON.parse(
    (await (what === 'frame' ? minislot : inProcess)('replay t --mac ./other.ts --speed max --from 20 --json', folder))
      .stdout,
  );
  expect(diverged?.what).toBe(what);
});

test('tshark reads back every channel and payload', async (context) => {
  const tshark = needs(context, 'tshark');
  const { frames, exported } = await recorded();
  const fields = ['wpan-tap.ch_num', 'wpan.fcs_ok', 'data.data', 'frame.comment'].flatMap((name) => ['-e', name]);
  const text = execFileSync(tshark, ['-n', '-r', await exported('pcapng'), '-T', 'fields', ...fields], {
    encoding: 'utf8',
    stdio: 'pipe',
  });
  const rows = text
    .split('\n')
    .slice(0, -1)
    .map((line) => line.split('\t'));
  expect(
    rows.map(([channel, ok, data, comment]) => `${channel} ${/1|True/.test(ok)} ${data.slice(4)} ${comment}`).sort(),
  ).toEqual(
    frames
      .map(
        ({ channel, kind, payload }) =>
          `${channel} true ${hex(payload).padEnd(kind === 'DATA' ? 16 : 0, '0')} ${kind === 'CHAT' ? kind : ''}`,
      )
      .sort(),
  );
});

test('the CSV has payloads, channels, counts and drops, and logs stay text', async () => {
  const { frames, result, exported } = await recorded();
  const rows = parse(readFileSync(await exported('csv')), { columns: true });
  const of = (event: string) => rows.filter((row) => row.event === event);
  expect(
    of('payload')
      .map(({ value }) => value)
      .sort(),
  ).toEqual(frames.flatMap(({ payload }) => (payload ? `0x${hex(payload)}` : [])).sort());
  expect([of('tune').length, of('give-up').length, of('log').length]).toEqual([
    600,
    result.givenUp,
    result.counters.chats,
  ]);
  expect(of('log')[0].value).toMatch(/^'=<b>"from", \d$/);
  expect(new Set(of('count').map(({ name }) => name))).toEqual(new Set(['chats', "'=drops"]));
  expect(of('memory')).toContainEqual(expect.objectContaining({ name: 'mask', value: String(0x80000001) }));
});

test("GTKWave's tools read channels, sleep, payloads, arrays and counters", async (context) => {
  const file = await (await recorded()).exported('vcd');
  execFileSync(needs(context, 'vcd2fst', 'gtkwave'), [file, `${file}.fst`], { stdio: 'pipe' });
  const text = execFileSync(needs(context, 'fst2vcd', 'gtkwave'), [`${file}.fst`], { encoding: 'utf8', stdio: 'pipe' });
  const valuesOf = (name: string) => {
    const [, id] = new RegExp(`\\$var \\w+ \\d+ (\\S+) ${name}\\b`).exec(text);
    return new Set(
      text
        .split('\n')
        .flatMap((line) => (/^b[01]+ /.test(line) && line.endsWith(` ${id}`) ? Number.parseInt(line.slice(1), 2) : [])),
    );
  };
  expect([24, 25].map((channel) => valuesOf('channel').has(channel))).toEqual([true, true]);
  expect(valuesOf('payload')).toContain(0x7e7d11ff00);
  expect(text).toMatch(/ asleep .*sums.* chats /s);
});

test('a sweep has counters, duty cycle and charge in its CSV and plots, and conflicts in its table', async () => {
  const { folder } = await recorded();
  const { stdout } = await inProcess(
    'sweep s.json --mac ./hopper.ts,d-ms --load 0.1,0.2 --set energy=cc2420 --workers 1 --out o',
    folder,
  );
  const result = JSON.parse((await inProcess('run s.json --set energy=cc2420 --json', folder)).stdout);
  const rows = parse(readFileSync(join(folder, 'o/results.csv')), { columns: true });
  expect(rows.map((row) => row['counters.chats'])).toEqual([
    expect.stringMatching(/^\d+$/),
    String(result.counters.chats),
    '',
    '',
  ]);
  expect(Number(rows[1].chargeMah)).toBeCloseTo(
    result.energy.reduce((sum, node) => sum + node.chargeMah / 4, 0),
    12,
  );
  expect(rows[3].dutyCycle).toBe('1');
  expect(stdout).toContain(`${((100 * result.conflictSlots) / 150).toPrecision(3)}%`);
  expect(readFileSync(join(folder, 'o/report.html'), 'utf8')).toMatch(/Duty cycle.*Charge.*Counter: chats/s);
});
