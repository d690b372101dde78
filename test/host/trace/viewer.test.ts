import { join } from 'node:path';
import { parseHTML } from 'linkedom';
import { expect, test, vi } from 'vitest';
import { buildScenario, openTrace, run } from '../../../host/index.js';
import { exportHtml } from '../../../host/trace/export/html.js';
import { TraceFile } from '../../../host/trace/trace-file.js';
import { MemoryPanel } from '../../../host/trace/viewer/memory-panel.js';
import { QueuePlot } from '../../../host/trace/viewer/queue-plot.js';
import { sharedBrowser } from '../../support/browser.js';
import { folderWith, ROOT } from '../../support/cli.js';
import { exported, NAMES } from '../../support/exported.js';
import { needs } from '../../support/system.js';
import { all } from '../../support/traces.js';

const openOffline = sharedBrowser();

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
  expect(conflicts.length).toBeGreaterThan(1);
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

const HOPPER = {
  network: 'mesh-2x2',
  mac: { file: join(ROOT, 'test/support/hopper.ts') },
  traffic: { rate: 0.2 },
  slots: 200,
};

test('the viewer shows the memory of any slot as the library reads it, forwards and backwards', async (context) => {
  const { file, trace } = await exported('html', HOPPER);
  const { page, problems } = await openOffline(needs(context, 'chromium'), file);
  const slots = await all(openTrace(trace.path).slots({ memory: true }));
  for (const index of [150, 20, 77, 198]) {
    await page.locator('#scrubber').fill(String(index + 1));
    while (!(await page.textContent('#place')).startsWith(`Slot ${index},`)) await page.click('#back');
    for (const [node, { sums, latest, mask, tries }] of slots[index].memory.nodes.entries()) {
      await page.selectOption('#node', String(node));
      expect(await page.locator('#memory dd, #memory td').allTextContents()).toEqual(
        [mask, tries, ...sums, ...[...latest].map((byte) => byte.toString(16).padStart(2, '0'))].map(String),
      );
    }
  }
  expect(problems).toEqual([]);
});

test('the viewer shows payloads, channels, sleep, named kinds, counters and the log, as text', async (context) => {
  const { file, result, trace } = await exported('html', HOPPER);
  const { page, problems } = await openOffline(needs(context, 'chromium'), file);
  await page.keyboard.press('Home');
  await page.click('#logged');
  const [{ log, steps }] = [...trace.read()].find(([slot]) => slot.index > 0 && slot.log);
  const source = Number(log[0].text.at(-1));
  const { channel } = steps.find(({ phase }) => phase === 0).frames.find((frame) => frame.source === source);
  expect(await page.locator('#log .now').first().textContent()).toContain(log[0].text);
  expect(await page.textContent('#narration')).toContain('CHAT ');
  expect(await page.textContent('#frames')).toMatch(new RegExp(`CHAT1${channel}.*?payload7e 7d 11 ff 0${source}`));
  expect(await page.textContent('#radio')).toMatch(
    new RegExp(`is on channel ${channel}.*sleeps from reply 0 until data 0`),
  );
  await page.keyboard.press('End');
  expect(await page.locator('#counters td:last-child').allTextContents()).toEqual(
    Object.values(result.counters).map(String),
  );
  expect([problems, await page.locator('#log b b, #explanation').count()]).toEqual([[], 0]);
});

test('a TDMA schedule can be seen in the strip, and clicked', async (context) => {
  const network = { links: [...'abc'].map((from, at) => ({ from, to: 'bca'[at] })) };
  const mac = { file: join(ROOT, 'examples/tdma.ts'), size: 3 };
  const { file } = await exported('html', { network, mac, traffic: 'saturated', slots: 300 });
  const { page } = await openOffline(needs(context, 'chromium'), file);
  const { width } = await page.locator('#strip').boundingBox();
  for (const slot of [100, 101, 252]) {
    const position = { x: 58 + ((width - 68) * (slot + 0.5)) / 300, y: 3 + 14 * (slot % 3) + 6 };
    const colour = await page
      .locator('#strip')
      .evaluate(
        (canvas: HTMLCanvasElement, { x, y }) => [...canvas.getContext('2d').getImageData(x, y, 1, 1).data],
        position,
      );
    expect(colour).toEqual([0x00, 0x9e, 0x73, 255]);
    await page.click('#strip', { position });
    expect([await page.textContent('#place'), await page.inputValue('#node')]).toEqual([
      `Slot ${slot}, data 0`,
      String(slot % 3),
    ]);
    await page.keyboard.press('Home');
  }
});

test.for([
  ['q-csma', 1],
  ['d-ms', 0],
])('under %s, Q-CSMA is explained %i times', async ([mac, count], context) => {
  const { file } = await exported('html', { network: 'hidden-terminal', mac, slots: 20 });
  const { page, problems } = await openOffline(needs(context, 'chromium'), file);
  expect([await page.textContent('h1'), problems]).toEqual([`${mac} on hidden-terminal`, []]);
  expect(await page.getByText('Q-CSMA in four steps').count()).toBe(count);
});

test('the title names no network that has no name', async () => {
  const path = join(folderWith(), 't');
  await all(run(buildScenario({ network: { links: [{ from: 'a', to: 'b' }] }, slots: 1 }), { record: path }));
  const trace = new TraceFile(path);
  expect([...exportHtml(trace, trace.read(), {})].join()).toContain('<h1>q-csma</h1>');
});

test('one byte is singular, and the ends of the queue plot name their runs', ({ onTestFinished }) => {
  const { document } = parseHTML('<div id="memory"></div>');
  vi.stubGlobal('document', document).stubGlobal('devicePixelRatio', 1);
  onTestFinished(() => void vi.unstubAllGlobals());
  const cells = [{ name: 'seen', word: 0, bit: 0, width: 8, length: 1 }];
  const slots = [0, 1].map((run) => ({ run, index: 0, queues: [0] }));
  const cursor = { data: { cells, slots, runs: 2 }, link: 0, slotPlace: 0 };
  new MemoryPanel(cursor);
  expect(document.querySelector('summary').textContent).toBe('seen · 1 byte, in hex');
  const texts = [];
  const pen = new Proxy({}, { get: (_, name) => (text) => name === 'fillText' && texts.push(text) });
  new QueuePlot({ clientWidth: 200, clientHeight: 99, getContext: () => pen }, cursor).draw();
  expect(texts.slice(-2)).toEqual(['run 2, slot 0', 'run 1, slot 0']);
});
