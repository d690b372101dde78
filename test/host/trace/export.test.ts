import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { TraceFile } from '../../../host/trace/trace-file.js';
import { openOffline } from '../../support/browser.js';
import { folderWith, minislot, ROOT } from '../../support/cli.js';
import { needs } from '../../support/system.js';

const NAMES = ['<img src=x onerror=alert(1)></script>', '=1+1', 'a "b",$end', 'é 東'];
const SCENARIO = {
  network: {
    links: [
      { from: NAMES[0], to: NAMES[1] },
      { from: NAMES[2], to: NAMES[3] },
    ],
    hears: [[NAMES[1], NAMES[2]]],
  },
  mac: { name: 'hybrid', threshold: 2, frameWindow: 2 },
  traffic: { rate: 0.45 },
  channel: { miss: 0.1 },
  slots: 700,
};

async function exported(ending: string, scenario: object = SCENARIO) {
  const folder = folderWith({ 's.json': JSON.stringify(scenario) });
  const result = JSON.parse((await minislot('run s.json --record t --json', folder)).stdout);
  const { status, stderr } = await minislot(`export t out.${ending}`, folder);
  expect(status).toBe(0);
  return { file: join(folder, `out.${ending}`), result, stderr, trace: new TraceFile(join(folder, 't')) };
}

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

test('the viewer steps, plays, scrubs and finds conflicts, offline, and names stay text', async (context) => {
  const chromium = needs(context, 'chromium');
  const { file, trace } = await exported('html');
  const { page, problems } = await openOffline(chromium, file);
  const place = () => page.textContent('#place');
  const conflicts = [...trace.read()].filter(([{ conflict }]) => conflict).map(([{ index }]) => index);
  expect(await page.textContent('#held')).toContain('holds all 700 slots');
  expect(await page.locator('#link option').allTextContents()).toEqual([
    `${NAMES[0]}→${NAMES[1]}`,
    `${NAMES[2]}→${NAMES[3]}`,
  ]);
  await page.keyboard.press('End');
  for (const index of conflicts.slice(0, 2)) {
    await page.keyboard.press('c');
    expect(await place()).toBe(`Slot ${index}, data 0`);
    expect(await page.textContent('#narration')).toContain('Conflict');
  }
  const picture = () => page.locator('#timeline').evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
  const before = await picture();
  await page.click('#back');
  expect(await picture()).not.toBe(before);
  await page.keyboard.press('ArrowRight');
  expect(await picture()).toBe(before);
  await page.locator('#scrubber').fill('300');
  expect(await place()).toMatch(/^Slot 300,/);
  await page.selectOption('#speed', '60');
  await page.click('#play');
  await expect.poll(place, { timeout: 60_000 }).not.toMatch(/^Slot 30[01],/);
  await page.keyboard.press(' ');
  expect(await page.textContent('#play')).toBe('Play');
  expect([problems, await page.locator('img').count()]).toEqual([[], 0]);
});

test('a page of 100 nodes says which slots it holds when the trace is too long', async (context) => {
  const chromium = needs(context, 'chromium');
  const { file, stderr } = await exported('html', { network: 'mesh-10x10', slots: 1500 });
  const { page, problems } = await openOffline(chromium, file);
  const last = Number(
    /holds slots 0 to (\d+) of the trace's 1500/.exec((await page.textContent('#held')).replaceAll(',', ''))[1],
  );
  await page.keyboard.press('End');
  expect(await page.textContent('#place')).toContain(`Slot ${last},`);
  expect([problems, stderr]).toEqual([
    [],
    expect.stringContaining(`only ${(last + 1).toLocaleString('en-US')} of these`),
  ]);
});
