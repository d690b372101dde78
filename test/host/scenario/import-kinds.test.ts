import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { lastValueFrom } from 'rxjs';
import { expect, test } from 'vitest';
import { loadScenario, run, summarize } from '../../../host/index.js';
import { inspect } from '../../../host/scenario/inspect/inspection.js';
import { folderWith } from '../../support/cli.js';
import { inProcess } from '../../support/in-process.js';
import { load } from '../../support/load-file.js';
import { cooja } from '../../support/network-files.js';

const resultOf = (scenario) => lastValueFrom(run(scenario).pipe(summarize(scenario)));
const linksOf = ({ links }) => links.map(({ from, to }) => `${from}>${to}`).join(' ');
const k7 = (channel: string, ...rows: string[]) =>
  [
    '{}',
    `datetime,src,dst,${channel},mean_rssi,pdr`,
    ...rows.map((row) => (/^\d\d:/.test(row) ? `2024-05-01 ${row}` : `2024-05-01 10:00:00,${row}`)),
  ].join('\n');
const LINE = k7('channel', ...['0,1', '1,0', '1,2', '2,1'].map((ends) => `${ends},15,None,0.8`));
const BUSY = { traffic: 'saturated', mac: 'd-ms', slots: 200 };

test.for([
  [15, 1],
  [20, 1],
  [22, 0],
])('the older channels column of K7 keeps channel %i apart', async ([channel, links]) => {
  const rows = ['0,1', '1,0'].flatMap((ends) => [`${ends},[15],-60,1`, `${ends},[19;20],-60,1`, `${ends},22,,0`]);
  const loading = load('s.k7', k7('channels', ...rows), { ...BUSY, 'network.channel': channel });
  if (links === 0) await expect(loading).rejects.toThrow('no two nodes can decode');
  else expect((await resultOf(await loading)).throughput).toBe(1);
});

test('a listed link between nodes that never heard each other delivers nothing, also once it is written out', async () => {
  const folder = folderWith({ 's.k7': LINE, 's.yaml': 'network: { file: s.k7, links: [{ from: 0, to: 2 }] }' });
  await inProcess('inspect s.yaml --out copy.yaml', folder);
  for (const file of ['s.yaml', 'copy.yaml']) {
    const scenario = await loadScenario(join(folder, file), BUSY);
    expect([(await resultOf(scenario)).delivered, scenario.warnings]).toEqual([
      0,
      [expect.stringMatching(/can never get.*: 0→2/)],
    ]);
  }
});

test('minDelivery leaves out the weak links of a list, whose ends still hear each other', async () => {
  const scenario = await load('n.csv', 'from,to,pdr,rate\na,b,0.9,0.1\nb,c,0,0.2\nc,d,0.9,0.3', {
    'network.minDelivery': 0.5,
  });
  expect([linksOf(scenario), [...scenario.traffic.rates], scenario.warnings]).toEqual(['a>b c>d', [0.1, 0.3], []]);
  expect((await inspect(scenario)).conflictPairs).toBe(1);
});

const udgm = (kind: string, range: number, reach: number, ...xs: number[]) =>
  cooja(
    `${kind} <transmitting_range>${range}</transmitting_range><interference_range>${reach}</interference_range><success_ratio_rx>0.7</success_ratio_rx>`,
    xs.map((x, index) => [String(index + 1), x, 0]),
  );

test("Cooja's larger range leaves its edge out, and the smaller one does not", async () => {
  const pairsAt = async (x: number) =>
    (await inspect(await load('s.csc', udgm('UDGM', 30, 60, 0, 30, x, x + 20)))).conflictPairs;
  expect([await pairsAt(90), await pairsAt(89.999)]).toEqual([0, 1]);
  expect(linksOf(await load('s.csc', udgm('UDGM', 30, 20, 0, 30, 59)))).toBe('2>3');
});

test('UDGMConstantLoss delivers the same at any distance in range', async () => {
  const scenario = await load('s.csc', udgm('UDGMConstantLoss', 30, 60, 0, 1), { ...BUSY, slots: 4000 });
  // RTS, CTS, DATA and ACK must all cross. The standard error is 0.007.
  expect(Math.abs((await resultOf(scenario)).throughput - 0.7 ** 4)).toBeLessThan(0.03);
});

test('the picked load fits a weak link, which is named', async () => {
  const { traffic, warnings } = await load('n.csv', 'from,to,pdr\na,b,0.1');
  expect([traffic.load, warnings]).toEqual([0.008, [expect.stringContaining('a→b (100 tries a packet)')]]);
});

test('a ratio that changes is written out as its mean over time', async () => {
  const rows = ['0,1,15,-70,1', '1,0,15,-70,1', '10:59:00,0,1,15,-90,0', '11:00:00,0,1,15,-90,0'];
  const folder = folderWith({ 's.k7': k7('channel', ...rows) });
  await inProcess('inspect s.k7 --out s.json', folder);
  expect(JSON.parse(readFileSync(join(folder, 's.json'), 'utf8')).network.delivery[0].ratio).toBeCloseTo(59 / 60, 6);
});

const GRAPHML = (direction: string, body: string) => `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="d0" for="edge" attr.name="pdr" attr.type="double"><default>0.5</default></key>
  <key id="d1" for="node" attr.name="x"/><key id="d2" for="node" attr.name="y"/>
  <graph edgedefault="${direction}">${body}</graph></graphml>`;
const EDGES =
  '<node id="a"/><node id="b"/><node id="c"/><node id="far"/><edge source="b" target="a"/><edge source="b" target="c"><data key="d0">0.9</data></edge>';
const placed = (id: string, x: number) => `<node id="${id}"><data key="d1">${x}</data><data key="d2">0</data></node>`;

test.for([
  ['n.k7', LINE, '0>1 1>2'],
  ['n.csv', 'mac,x,y,z\n02-01,0,0,1\n02-02,3,0,1', '02-01>02-02'],
  [
    'n.txt',
    '# from the roof to the yard\nmoteid  x (cm)\ty (cm)\n1 0 0\n% gone: 3 0 0\n"gate 2" 300 0 # new',
    '1>gate 2',
  ],
  ['n.txt', '# from to pdr\nb a 0.5', 'b>a'],
  ['n.csv', 'from,to\n# a,c\n#1,#2\n#note', '#1>#2'],
  ['n.txt', '1 0 0\n2 3 0\n3 100 0', '1>2', /columns are id, x, y/],
  ['n.txt', '2\n7 21.5 23 1\n9 24.5 20 1', '7>9', /columns are id, x, y, z/],
  ['n.csv', 'a;0,5;1\nb;2,5;1', 'a>b', /columns are id, x, y/],
  ['n.txt', '1 2\n3 2\n2 1', '1>2 2>3', /each row is an edge/],
  ['n.edgelist', 'a b\nc d', 'a>b c>d'],
  ['n.edgelist', "(0, 0) (0, 1) {}\n(0, 1) (1, 1) {'pdr': np.float64(0.0), 'name': 'x, y'}", '(0, 0)>(0, 1)'],
  ['n.txt', "b a {'rate': 0.1}\nb c {}", 'b>a', /no traffic on 1 edge/],
  ['n.graphml', GRAPHML('undirected', EDGES), 'a>b b>c'],
  ['n.graphml', GRAPHML('directed', EDGES), 'b>a b>c'],
  ['n.graphml', GRAPHML('undirected', placed('a', 0) + placed('b', 49) + placed('c', 100)), 'a>b'],
  ['n.txt', 'gain 0 1 -60\ngain 1 0 -60\ngain 1 2 -60\ngain 2 1 -110\nnoise 0 -105 4', '0>1'],
  ['n.txt', '1 2 -54.0\n2 1 -55.0\n1 3 -60.0\n3 1 -60.0', '1>2 1>3'],
] as const)('%s is read (%$)', async ([name, content, links, assumed = /(?:)/]) => {
  const scenario = await load(name, content);
  expect([linksOf(scenario), scenario.origin.notes[0].assumed.join()]).toEqual([links, expect.stringMatching(assumed)]);
});

test('GraphML keeps lone nodes and defaults, and routes may take an undirected edge either way', async () => {
  const { nodes, origin } = await load('n.graphml', GRAPHML('undirected', EDGES));
  expect([nodes, origin.plan.directions.map(({ delivery }) => delivery)]).toEqual([
    ['a', 'b', 'c', 'far'],
    [0.5, 0.5, 0.9, 0.9],
  ]);
  expect(linksOf(await load('n.edgelist', 'a b\nb c', { 'traffic.sink': 'a' }))).toBe('b>a c>b');
});

test("a gain gives TOSSIM's delivery ratio over the receiver's noise", async () => {
  const { origin } = await load('n.txt', 'gain 0 1 -95\ngain 1 0 -93\nnoise 1 -99.5 4');
  // (1 − erfc(0.9794 (snr − 2.3851) / √2) / 2)^46 at 4.5 and 5 dB, by Python's math.erfc.
  expect(origin.plan.directions.map(({ delivery }) => delivery)).toEqual([0.4106, 0.7861]);
});

test.for([
  ['n.csv', 'from,to,rssi,floor\na,b,-90,2', {}, /skipped 1 column: "rssi", which may bear/],
  ['n.csv', 'from,to,delivry\na,b,0.5', {}, /"delivry", which may bear/],
  ['n.csv', 'id,x,y,rate\na,0,0,1\nb,1,0,1', {}, /"rate", which may bear/],
  ['arrivals.csv', 'slot,link,bytes\n1,1,20', {}, /"bytes", which may bear/],
  ['n.edgelist', "a b {'weight': 0.5}", {}, /1 attribute: "weight", which may bear/],
  ['n.txt', '1 2 0.5\n1 3 0.5', {}, /"weight in column 3", which may bear/],
  ['n.csv', 'from,to\na,b', { 'network.minDelivery': 0.5 }, /minDelivery does nothing, since/],
  ['n.k7', LINE, { 'network.minDelivery': 0.5, 'network.links': [{ from: 0, to: 1 }] }, /does nothing where you list/],
  ['n.k7', LINE.replaceAll(',15,', ',,'), { 'network.channel': 15 }, /network.channel does nothing/],
] as const)('what is passed over in %s gets a warning (%$)', async ([name, content, overrides, warning]) => {
  expect((await load(name, content, overrides)).warnings).toEqual([expect.stringMatching(warning)]);
});

const ONE_WAY = cooja('DirectedGraphMedium <edge><source>1</source><dest>D<radio>2</radio></dest></edge>', [
  ['1', 0, 0],
  ['2', 1, 0],
]);

test.for([
  ['n.k7', LINE, { 'network.minDelivery': 0.9 }, 'minDelivery of 0.9 removes every pair: the best delivers 0.8'],
  ['n.csc', udgm('UDGM', 30, 60, 0), {}, 'it has only one node'],
  ['n.csc', ONE_WAY, {}, 'heard one way only'],
  ['n.csv', 'title\nplace,x,y\na,0,0', {}, 'n.csv:2: this header has x and y, and lacks id'],
  ['n.txt', 'src parent\na b', {}, 'n.txt:1: this header has from, and lacks to'],
  ['n.txt', '1 2 0.9\n2 3 0.8', {}, 'may be positions or links. Add a first line'],
  ['n.txt', '12.5 30.25 1.5\n40.1 3.2 1.5', {}, 'header'],
  ['n.txt', '2 1 0.9 -80\n3 1 0.8 -85\n4 2 0.5 -91', {}, 'header'],
  ['n.txt', 'from to pdr\na b 1\nb 0.5', {}, 'n.txt:3: this row has 2 cells under 3 headings'],
  ['n.edgelist', 'New York b {}', {}, 'n.edgelist:1: this has more than two names'],
  ['n.txt', 'gain 0 1 -60\nloss 1 0 60', {}, 'n.txt:2: this is no line of a gain file'],
  [
    'n.gml',
    'graph [\n node [ id 0 ]\n]',
    {},
    'no kind of file that minislot reads. Use a scenario (.yaml, .json), a Cooja',
  ],
] as const)('%s is refused with its own cause (%$)', async ([name, content, overrides, message]) => {
  await expect(load(name, content, overrides)).rejects.toThrow(message);
});

test('a scenario may have any ending, and names match in any letter case', async () => {
  const { links, mac, traffic } = await load('s.conf', 'network: Line-3\nmac: Q-CSMA\ntraffic: Poisson');
  expect([links.length, mac.name, traffic.pattern]).toEqual([2, 'q-csma', 'poisson']);
  expect((await inProcess('run MESH-2x2 --mac TSCH --set traffic.pattern=NONE --slots 1')).status).toBe(0);
});

test.for([
  'colour=1',
  'colour.shade=1',
  'traffic.colour=1',
  'mac.colour.shade=1',
  'traffic={"colour":1}',
  'faults=[{"kind":"die","colour":1}]',
])('--set %s names the unknown key', async (assignment) => {
  expect(await inProcess(`run line-2 --set ${assignment}`)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('unknown key "colour"'),
  });
});

test('a # between quotes starts no comment', async () => {
  expect(linksOf(await load('a.txt', 'from to\nb "gate # 1" # the "north" one\nc d'))).toBe('b>gate # 1 c>d');
});

test.for([
  ['a.csv', 'from,to\na,b\n# 1,# 2', true],
  ['a.txt', 'from to\na b\n#1 #2', true],
  ['a.csv', 'from,to\na,b\n# the end', false],
  ['a.txt', 'from to\na b\n# end', false],
] as const)('a comment that could be a row gets a note (%$)', async ([name, content, isNoted]) => {
  const { assumed } = (await load(name, content)).origin.notes[0];
  expect(assumed.join().includes('line 3 is a comment')).toBe(isNoted);
});
