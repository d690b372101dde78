import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { lastValueFrom, toArray } from 'rxjs';
import { SaxesParser } from 'saxes';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { loadScenario, run } from '../../../host/index.js';
import { parseDate } from '../../../host/io/input/dates.js';
import { inspect } from '../../../host/scenario/inspect/inspection.js';
import { folderWith, minislot, ROOT } from '../../support/cli.js';
import { inProcess } from '../../support/in-process.js';
import { load } from '../../support/load-file.js';
import * as files from '../../support/network-files.js';

const { cooja, csv, LINKS, POSITIONS, K7, K7_HEADER, MOTES, UDGM } = files;

const slotsOf = (scenario) => lastValueFrom(run(scenario).pipe(toArray()));

/** All that a file decides. */
async function meaningOf(name: string, content: string | Uint8Array) {
  const { nodes, links, origin, traffic } = await load(name, content);
  const { byChannel, ...plan } = origin.plan;
  return { nodes, links, plan, channels: byChannel?.known.map(byChannel.directionsOn), traffic };
}

const YAML = 'network:\n  links:\n    - from: Zoë\n      to: 01\n      rate: 0.25\n    - { from: 1, to: no }\n';
const TABLES = {
  'net.csv': LINKS,
  'nodes.csv': POSITIONS,
  'site.k7': K7,
  'arrivals.csv': files.ARRIVALS,
  'arrivals-dated.csv': files.DATED_ARRIVALS,
};
const withHeader = (name: string, text: string) => (name.endsWith('k7') ? `${K7_HEADER}\n${text}` : text);
const TEXTS = {
  ...Object.fromEntries(Object.entries(TABLES).map(([name, rows]) => [name, withHeader(name, csv(rows))])),
  'site.csc': cooja(UDGM, MOTES),
  's.yaml': YAML,
  's.json': JSON.stringify({ network: { links: [{ from: 'Zoë', to: '01' }] } }, null, 1),
};

describe.for(Object.keys(TEXTS))('%s', (name) => {
  const forms = [
    ...Object.entries(files.TEXT_FORMS).map(([form, save]) => [form, name, save(TEXTS[name])]),
    ...Object.entries(name in TABLES ? files.TABLE_FORMS : {}).map(([form, save]) => [
      form,
      name,
      withHeader(name, save(TABLES[name])),
    ]),
    ['an upper-case ending', name.replace(/\.\w+$/, (ending) => ending.toUpperCase()), TEXTS[name]],
  ] as [string, string, string][];

  test.for(forms)('means the same with %s', async ([, saved, content]) => {
    expect(await meaningOf(saved, content)).toEqual(await meaningOf(name, TEXTS[name]));
  });

  test('keeps names in other scripts', async () => {
    const rename = (text: string) => text.replaceAll('Zoë', '東京').replace('<id>7', '<id>東京');
    expect((await load(name, rename(TEXTS[name]), {}, rename(csv(LINKS)))).nodes[0]).toBe('東京');
  });
});

test('YAML keeps names as they are written, and takes a decimal comma', async () => {
  expect((await load('s.yaml', YAML)).nodes).toEqual(['Zoë', '01', '1', 'no']);
  expect(await meaningOf('s.yaml', YAML.replace('0.25', '0,25'))).toEqual(await meaningOf('s.yaml', YAML));
  expect(
    (await load('s.yaml', 'network: {positions: {3: [0, 0], 1: [1, 0], 01: [2, 0]}}\nradio: {range: 1}')).links,
  ).toEqual([
    { from: '3', to: '1' },
    { from: '1', to: '01' },
  ]);
});

test('a link list gives rates, and delivery ratios for both ways', async () => {
  const scenario = await load('net.csv', csv(LINKS).replace('0.75', '75%'), { 'traffic.load': 0.01 });
  expect([...scenario.traffic.rates]).toEqual([0.125, 0.01, 0.05]);
  expect(scenario.origin.plan.directions.map(({ from, to, delivery }) => `${from}${to} ${delivery}`)).toEqual([
    '01 0.9',
    '21 0.75',
    '10 0.9',
    '12 0.75',
  ]);
});

test('positions take a range, and inspect names the isolated node', async () => {
  expect(await inspect(await load('nodes.csv', csv(POSITIONS)))).toMatchObject({
    nodes: 4,
    links: 2,
    isolatedNodes: ['no'],
  });
  expect((await load('nodes.csv', csv(POSITIONS), { 'radio.range': 70 })).links).toHaveLength(3);
});

test('K7 changes are replayed against slot time, on the chosen channel', async () => {
  const scenario = await load('site.k7', TEXTS['site.k7'], { traffic: 'saturated', mac: 'd-ms', slots: 200 });
  const acknowledged = (await slotsOf(scenario))
    .filter((slot) => slot.acknowledged.length > 0)
    .map(({ index }) => index);
  // The link fails after 10 s, which is 121.9 slots of 82.048 ms.
  expect([acknowledged.length > 80, acknowledged.at(-1) > 115, acknowledged.at(-1) < 122]).toEqual([true, true, true]);
  expect(await inspect(scenario)).toMatchObject({
    oneWayLinks: [{ from: '01', to: '1' }],
    files: [{ skipped: ['1 row of other channels, unless the firmware tunes to them', '1 row with no src or dst'] }],
  });
  expect((await load('site.k7', TEXTS['site.k7'], { 'network.channel': 20 })).links).toEqual([{ from: '01', to: '1' }]);
});

test('a K7 header that a spreadsheet has cut into cells still settles the order of day and month', async () => {
  const rows = [
    K7[0],
    ['02/03/2024 23:59:59', ...K7[1].slice(1)],
    ['03/03/2024 00:00:01', ...K7[2].slice(1)],
    ['03/03/2024 00:00:01', ...K7[6].slice(1)],
  ];
  const header = '"{""start_date"": ""2024-03-02 23:59:59""";" ""node_count"": 3}"';
  expect((await load('site.k7', `${header}\n${csv(rows, ';')}`)).origin.plan.directions[0].changes[0].timeUs).toBe(2e6);
  await expect(load('site.k7', csv(rows, ';'))).rejects.toThrow(
    /:2: datetime: "02\/03\/2024 23:59:59" is ambiguous.*day or month/,
  );
});

test.for(['2024-03-13T14:30:00+01:00', '13-Mar-2024 13:30', 'Wed, 13 March 2024 1:30 pm', '2024/3/13 13:30:00.000'])(
  '%s is half past one',
  (text) => {
    expect(parseDate(text)[0]).toBe(Date.UTC(2024, 2, 13, 13, 30));
  },
);

test('arrivals land in the slot of their time', async () => {
  const slots = await slotsOf(await load('arrivals.csv', TEXTS['arrivals.csv'], { slots: 8 }));
  expect(slots.map(({ arrived }) => arrived)).toEqual([[1], [], [], [], [], [], [0, 0, 0], []]);
});

test("both of Cooja's dialects give its unit disk, with an inclusive range", async () => {
  const [old, current] = await Promise.all(
    [false, true].map((isNew) => meaningOf('site.csc', cooja(UDGM, MOTES, isNew))),
  );
  expect(current).toEqual(old);
  expect(old.links).toEqual([
    { from: '7', to: '3' },
    { from: '3', to: '5' },
  ]);
  expect(old.plan.radio).toMatchObject({ range: 50, senseRange: 100, edgeDelivery: 0.5 });
});

test("Cooja's directed graph and logistic loss give their delivery ratios", async () => {
  const edge = (from: number, to: number, ratio: number) =>
    `<edge><source>${from}</source><dest>DGRMDestinationRadio<radio>${to}</radio><ratio>${ratio}</ratio></dest></edge>`;
  const graph = await load(
    'site.csc',
    cooja(`DirectedGraphMedium ${edge(7, 9, 0.8)}${edge(9, 7, 1)}${edge(3, 5, 1)}`, MOTES),
  );
  expect(await inspect(graph)).toMatchObject({ links: 1, oneWayLinks: [{ from: '3', to: '5' }] });
  expect(graph.origin.plan.directions[0]).toEqual({ from: 0, to: 3, delivery: 0.8 });
  // At half the range the level is −100 + 9.03 dBm, and 1 / (1 + e^−1.03) is 0.737. At 10.82 m it is the inflection point.
  const deliveryAt = async (x: number, sigma: number) =>
    (
      await meaningOf(
        'site.csc',
        cooja(`LogisticLoss <awgn_sigma>${sigma}</awgn_sigma>`, [
          ['1', 0, 0],
          ['2', x, 0],
        ]),
      )
    ).plan.directions[0].delivery;
  expect([await deliveryAt(10, 0), await deliveryAt(10.8234, 3)].map((ratio) => ratio.toFixed(3))).toEqual([
    '0.737',
    '0.500',
  ]);
});

test('a medium that we cannot model is named, and --range uses its positions', async () => {
  const folder = folderWith({ 'site.csc': cooja('MRM', MOTES) });
  expect(await inProcess('run site.csc', folder)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/cannot model.*"MRM".*--range 50/),
  });
  expect(JSON.parse((await minislot('inspect site.csc --range 35 --json', folder)).stdout).links).toBe(1);
});

const NASTY = ['<img src=x onerror=alert(1)>', '=1+1', 'a "b",$end'];
const isScenario = new Ajv({ allowUnionTypes: true }).compile(
  JSON.parse(readFileSync(join(ROOT, 'dist/scenario.schema.json'), 'utf8')),
);

test.for([
  ['net.csv', `from,to,pdr\n${NASTY[0]},${NASTY[1]},0.9\n"a ""b"",$end",${NASTY[1]},\n`],
  ['site.csc', TEXTS['site.csc']],
])('%s is drawn, and written out as a scenario that gives the same run', async ([name, content]) => {
  const folder = folderWith({ [name]: content });
  expect((await inProcess(`inspect ${name} --out s.yaml --out s.json --out s.svg`, folder)).status).toBe(0);
  const [original, ...copies] = await Promise.all(
    [name, 's.yaml', 's.json'].map((file) => loadScenario(join(folder, file), { slots: 300 })),
  );
  for (const copy of copies)
    expect([copy.nodes, await slotsOf(copy)]).toEqual([original.nodes, await slotsOf(original)]);
  expect(isScenario(parse(readFileSync(join(folder, 's.yaml'), 'utf8')))).toBe(true);

  const [xml, texts, tags] = [new SaxesParser(), [], new Set()];
  xml.on('text', (text) => texts.push(text));
  xml.on('opentag', ({ name }) => tags.add(name));
  xml.write(readFileSync(join(folder, 's.svg'), 'utf8')).close();
  expect([texts, tags.has('img')]).toEqual([expect.arrayContaining([...original.nodes]), false]);
});

test('a survey writes K7 that reads back, with names that are no formulas', async () => {
  const folder = folderWith();
  await minislot(
    ['boards', 'survey', ...NASTY.slice(1).map((name) => `${name}=emulated`), '--frames', '3', '--out', 'desk.k7'],
    folder,
  );
  expect(readFileSync(join(folder, 'desk.k7'), 'utf8')).toContain(`,'=1+1,"a ""b"",$end",,-60,1,3\n`);
  expect((await loadScenario(join(folder, 'desk.k7'))).links).toEqual([{ from: NASTY[1], to: NASTY[2] }]);
});

test('a file that has changed is read again, relative to its scenario', async () => {
  const folder = folderWith({ 's.yaml': 'network: net.csv', 'net.csv': 'from,to\na,b' });
  await loadScenario(join(folder, 's.yaml'));
  writeFileSync(join(folder, 'net.csv'), 'from,to\na,b\nb,c');
  expect((await loadScenario(join(folder, 's.yaml'))).links).toHaveLength(2);
});

test('the JSON Schema takes the examples and short forms, and finds slips', () => {
  const good = ['examples/first.yaml', 'starter/scenario.yaml'].map((file) =>
    parse(readFileSync(join(ROOT, file), 'utf8')),
  );
  good.push({
    network: 'mesh-3x3',
    mac: 'hybrid',
    traffic: 'none',
    energy: 'cc2420',
    faults: [{ kind: 'reboot', node: 'a', at: 1 }],
  });
  const bad = [
    { network: 'grid' },
    { network: 'ring-9', slot: 5 },
    { network: 'ring-9', mac: { name: 'd-ms', depth: 2 } },
  ];
  expect([good.map((one) => isScenario(one)), bad.map((one) => isScenario(one))]).toEqual([
    [true, true, true],
    [false, false, false],
  ]);
});
