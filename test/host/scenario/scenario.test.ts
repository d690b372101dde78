import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { buildScenario, InputError, loadScenario } from '../../../host/index.js';
import { describeScenario } from '../../../host/scenario/describe.js';
import { folderWith } from '../../support/cli.js';

const load = (content: string | Uint8Array, overrides = {}) =>
  loadScenario(join(folderWith({ 'site.yaml': content }), 'site.yaml'), overrides);

test('the defaults are q-csma at node level, 100,000 slots, one run and seed 1', async () => {
  const scenario = await loadScenario('grid-24');
  expect(scenario).toMatchObject({ mac: { name: 'q-csma' }, level: 'node', slots: 100_000, runs: 1, seed: 1 });
  expect(scenario.options).toEqual({ window: 48, weight: 'log', alpha: 0.1, release: 3, burst: 1 });
});

test.each([
  ['grid-24', 48, 24],
  ['ring-9', 9, 9],
  ['hidden-terminal', 4, 2],
  ['exposed-terminal', 4, 2],
  ['mesh-3x5', 15, 22],
])('%s has %d radios and %d links', (network, nodes, links) => {
  const scenario = buildScenario({ network });
  expect([scenario.nodes.length, scenario.links.length]).toEqual([nodes, links]);
});

test('mesh links run rightward and downward, row by row', () => {
  const { links } = buildScenario({ network: { mesh: { rows: 2, columns: 2 } } });
  expect(links.map(({ from, to }) => `${from}>${to}`)).toEqual(['r1c1>r1c2', 'r1c1>r2c1', 'r1c2>r2c2', 'r2c1>r2c2']);
});

test("overrides beat the file, and a load leaves a link's own rate alone", async () => {
  const text =
    'network: {links: [{from: a, to: b, rate: 0.2}, {from: c, to: d}]}\nmac: q-csma\ntraffic: {rate: 0.1}\nseed: 4';
  const scenario = await load(text, { 'traffic.load': 0.3, 'mac.window': 8, seed: 5 });
  expect([...scenario.traffic.rates]).toEqual([0.2, 0.3]);
  expect(scenario).toMatchObject({ seed: 5, options: { window: 8 } });
});

test('node names stay as they were written', async () => {
  const text =
    'network:\n  links: [{from: 1, to: 01}, {from: no, to: 1.0}, {from: true, to: __proto__}]\n  hears: [[01, no]]';
  expect((await load(text)).nodes).toEqual(['1', '01', 'no', '1.0', 'true', '__proto__']);
});

describe('the same scenario is read from', () => {
  const text = 'network:\n  links:\n    - { from: "café", to: "5 €" }\n';
  test.each<[string, string | Uint8Array]>([
    ['JSON with tabs', JSON.stringify({ network: { links: [{ from: 'café', to: '5 €' }] } }, null, '\t')],
    ['UTF-8 with a byte-order mark', `\ufeff${text}`],
    ['UTF-16LE', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16BE with no mark', Buffer.from(text, 'utf16le').swap16()],
    ['Windows-1252', Buffer.from(text.replace('€', '\x80'), 'latin1')],
    ['CRLF lines', text.replaceAll('\n', '\r\n')],
    ['CR lines', text.replaceAll('\n', '\r')],
    ['decomposed accents', text.normalize('NFD')],
  ])('%s', async (_, content) => {
    expect((await load(content)).links).toEqual([{ from: 'café', to: '5 €' }]);
  });
});

const GRID = 'network: grid-24\n';
const LINK = 'network:\n  links:\n    - { from: alpha, to: b }\n';

test.each([
  [`${GRID}slot: 5`, '2:1: slot: unknown key. Did you mean "slots"?'],
  ['netwrok: grid-24', '1:1: netwrok: unknown key. Did you mean "network"?'],
  [`${GRID}mac:\n  widnow: 4`, '3:3: mac.widnow: unknown key. Did you mean "window"?'],
  [`${GRID}mac: qcsma`, '2:1: mac.name: "qcsma" is not allowed. Did you mean "q-csma"?'],
  [`${GRID}mac: {activation: [0.5]}`, '2:7: mac.activation: 1 values for 24 links'],
  [`${GRID}mac: {activation: 2}`, '2:7: mac.activation: 2 is not allowed. Use a number from 0 to 1'],
  [`${GRID}traffic:\n  rate: -0.1`, '3:3: traffic.rate: -0.1 is negative. Use a number from 0 to'],
  [`${GRID}traffic:\n  load: 2`, '3:3: traffic.load: link 4 would get 1.2 packets a slot'],
  [`${GRID}traffic: {load: 0.1, rate: 0.1}`, '2:11: traffic.load: rate is given as well'],
  [`${GRID}slots: 10.5`, '2:1: slots: 10.5 is not allowed. Use a whole number from 1 to'],
  [`${GRID}slots: .inf`, '2:1: slots: Infinity is not allowed'],
  [`${GRID}seed:`, '2:1: seed: empty. Use a whole number'],
  [`${GRID}channel: {loss: 5%}`, '2:11: channel.loss: "5%" is not allowed. Use a number from 0 to 1.'],
  [`${GRID}seed: 1\nseed: 2`, '3:1: not valid YAML or JSON. The key "seed" is given twice. Keep one of the two.'],
  ['network: {preset: [grid\nslots: 5', '2:1: not valid YAML or JSON.'],
  [`${LINK}    - { from: b, to: b }`, '4:7: network.links[1]: a link from "b" to itself'],
  [`${LINK}    - { from: alpha, to: b }`, '4:7: network.links[1]: this link is listed twice'],
  [`${LINK}    - { from: b }`, '4:7: network.links[1].to: missing. Use a node name.'],
  [`${LINK}  hears: [[b, alpah]]`, '4:15: network.hears[0][1]: unknown node "alpah". Did you mean "alpha"?'],
  [`${LINK}  preset: ring-9`, '2:3: network.links: the network is already given by preset'],
  ['network: {conflicts: {links: 2, pairs: [[1, 3]]}}', '1:41: network.conflicts.pairs[0]: there is no link 3'],
  ['network: {conflicts: {links: 32768}}', '1:23: network.conflicts.links: this needs 65,536 nodes'],
  ['network: {mesh: {rows: 1e6, columns: 1e6}}', '1:11: network.mesh: this needs 1,000,000,000,000 nodes'],
  ['network: mesh-1x1', '1:1: network.preset: a 1×1 mesh has no link'],
  ['network: grid24', '1:1: network.preset: no preset is called "grid24". Did you mean "grid-24"?'],
  ['slots: 5', '1:1: network: missing.'],
  ['', '1:1: empty.'],
])('%j is refused at %s', async (text, message) => {
  const error = await load(text).catch((caught) => caught);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(`site.yaml:${message}`);
});

test("naming another MAC keeps the file's options that it shares, and still refuses a misspelt one", async () => {
  const scenario = await load(`${GRID}mac: {name: hybrid, threshold: 5, burst: 2}`, { 'mac.name': 'gms' });
  expect(scenario).toMatchObject({ level: 'link', options: { burst: 2 } });
  await expect(load(`${GRID}mac: {name: hybrid, treshold: 5}`, { 'mac.name': 'gms' })).rejects.toThrow('unknown key');
});

test('an override reaches into a list, and one that could change nothing is refused', async () => {
  const file = join(folderWith({ 's.yaml': 'network: { links: [{ from: a, to: b }] }\nslots: 5' }), 's.yaml');
  expect([...(await loadScenario(file, { 'network.links.0.rate': 0.125 })).traffic.rates]).toEqual([0.125]);
  await expect(loadScenario(file, { 'network.links.0.speed': 1 })).rejects.toThrow(
    'network.links.0.speed: unknown key',
  );
  await expect(loadScenario(file, { 'network.links.1.rate': 1 })).rejects.toThrow('is a list of 1');
  await expect(loadScenario(file, { 'slots.most': 1 })).rejects.toThrow('slots is one value');
});

const PLACED = 'network: { positions: { a: [0, 0], b: [9, 0] } }\n';

test.for([
  [GRID, { 'radio.floor': -110 }, /^radio.floor: a radio model needs positions.*Use a file of id, x and y/],
  [LINK, { 'radio.range': 50 }, /^radio.range: a radio model needs positions/],
  [PLACED, { 'radio.floor': -110 }, /^radio.floor: this belongs to the log-distance model.*--set radio=log-distance/],
  [`${PLACED}radio: log-distance`, { 'radio.range': 50 }, /^radio.range: this belongs to the unit-disk model/],
  [`${LINK}  postions: {}`, { 'radio.range': 50 }, /Did you mean "positions"/],
] as const)('a radio key that does not fit says what it needs (%$)', async ([text, overrides, message]) => {
  await expect(load(text, overrides)).rejects.toThrow(message);
});

test.for([
  [GRID, 'q-csma on grid-24: 48 radios'],
  [LINK, 'q-csma: 2 radios'],
  [`${PLACED}radio: log-distance`, 'q-csma: 2 radios'],
  ['network: { conflicts: { links: 1 } }', 'q-csma: 2 radios'],
])('a header names the network only if it has a name (%$)', async ([text, header]) => {
  expect(describeScenario(await load(text))[0]).toContain(header);
});

test.for(['traffic.load', 'traffic.rate'])('packets a second replace %s of a file, and no override', async (key) => {
  const text = `${LINK}${key.replace('.', ': { ')}: 0.1 }`;
  expect((await load(text, { 'traffic.perSecond': 1 })).traffic.perSecond).toBe(1);
  await expect(load(LINK, { 'traffic.perSecond': 1, [key]: 0.1 })).rejects.toThrow(`${key} sets the traffic as well`);
});
