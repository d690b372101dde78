import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { buildScenario, run } from '../../../host/index.js';
import { streamOutput } from '../../../host/io/output/output-file.js';
import { exportVcd } from '../../../host/trace/export/vcd.js';
import { Waveform } from '../../../host/trace/export/waveform.js';
import { TraceFile } from '../../../host/trace/trace-file.js';
import { folderWith, ROOT } from '../../support/cli.js';
import { exported, NAMES, SCENARIO } from '../../support/exported.js';
import { needs } from '../../support/system.js';
import { all } from '../../support/traces.js';
import { TWO, turns } from '../../support/turns.js';

const output = (program: string, ...args: string[]) =>
  execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 28 });

test.for([114, 1, 20])(
  'tshark reads every frame with %i bytes of payload, with and without the dissector',
  async (payloadBytes, context) => {
    const tshark = needs(context, 'tshark');
    const { file, trace } = await exported('pcapng', { ...SCENARIO, traffic: { rate: 0.45, payloadBytes } });
    const frames = [...trace.read()].flatMap(([{ steps }]) =>
      steps.flatMap(({ frames, timeUs }) => frames.map((frame) => ({ ...frame, timeUs }))),
    );
    const fields = (names: string, ...more: string[]) =>
      output(tshark, '-n', '-r', file, ...more, '-T', 'fields', ...names.split(' ').flatMap((name) => ['-e', name]))
        .trimEnd()
        .split('\n')
        .map((line) => line.trimEnd().split('\t'));
    expect(
      fields('frame.time_epoch wpan.fcs_ok frame.protocols _ws.malformed _ws.expert').map(([time, ok, ...rest]) => [
        time,
        /^(1|True)$/.test(ok),
        ...rest,
      ]),
    ).toEqual(frames.map(({ timeUs }) => [(timeUs / 1e6).toFixed(9), true, 'wpan:data']));
    const dissector = `lua_script:${join(ROOT, 'wireshark/minislot.lua')}`;
    expect(
      fields('wpan.src16 minislot.kind minislot.value _ws.malformed _ws.expert', '-X', dissector).map((row) =>
        row.map(Number),
      ),
    ).toEqual(frames.map(({ source, kind, value }) => [source, kind, value]));
  },
);

test("GTKWave's tools read the VCD, and it has a pulse of 608 or 4,256 µs for every frame", async (context) => {
  const vcd2fst = needs(context, 'vcd2fst', 'gtkwave');
  const { file, result } = await exported('vcd');
  output(vcd2fst, file, `${file}.fst`);
  const text = output(needs(context, 'fst2vcd', 'gtkwave'), `${file}.fst`);
  const scopes = [...text.matchAll(/\$scope module (\S+) \$end\n\$var wire 1 \S+ tx/g)];
  expect(scopes.map(([, name]) => decodeURIComponent(name))).toEqual(NAMES);
  expect(text).toMatch(/ ACT \$end.* NA \$end/s);
  const ids = [...text.matchAll(/\$var wire 1 (\S+) tx /g)].map(([, id]) => id);
  const [rises, lengths] = [new Map<string, number>(), [] as number[]];
  let now = 0;
  for (const line of text.split('\n')) {
    const id = line.slice(1);
    if (line[0] === '#') now = Number(id);
    else if (line[0] === '1' && ids.includes(id)) rises.set(id, now);
    else if (line[0] === '0' && rises.has(id)) lengths.push(now - rises.get(id));
  }
  expect([lengths.length, new Set(lengths)]).toEqual([result.frames, new Set([608, 4256])]);
});

test('the CSV has a row for each event, and names stay text', async () => {
  const { file, result } = await exported('CSV');
  const rows = parse(readFileSync(file), { columns: true });
  const count = (event: string) => rows.filter((row) => row.event === event).length;
  expect(['send', 'arrive', 'acknowledge', 'conflict'].map(count)).toEqual([
    result.frames,
    result.arrived,
    result.acknowledged,
    result.conflictSlots,
  ]);
  expect(new Set(rows.map(({ node }) => node))).toEqual(new Set(['', ...NAMES.with(1, "'=1+1")]));
});

test('in a VCD a total does not wrap at 32 bits, and a signed bit is 0 or 1', async () => {
  const mac = { ...turns({ keepsAfter: (radio) => radio.count('us', 2 ** 32) }), counters: ['us'] };
  const path = join(folderWith(), 't');
  await all(run(buildScenario({ ...TWO, mac, slots: 20 }), { record: path }));
  const trace = new TraceFile(path);
  expect([...exportVcd(trace, trace.read(), {})].join('')).toContain(`\nb${(2 ** 33).toString(2)} `);
  const wave = new Waveform();
  wave.set(0, wave.signal('flag'), -1);
  expect(wave.take()).toBe('#0\n10\n');
});

test("an export removes a dead writer's draft, and no file of the user's", async () => {
  const folder = folderWith({ 'out.csv.20240131.tmp': 'mine', 'out.csv.9999999.part': '' });
  await streamOutput(join(folder, 'out.csv'), ['']);
  expect(readdirSync(folder).sort()).toEqual(['out.csv', 'out.csv.20240131.tmp']);
});
