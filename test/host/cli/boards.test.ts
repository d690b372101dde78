import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { Command } from 'commander';
import { expect, onTestFinished, test, vi } from 'vitest';
import { listLinuxPorts } from '../../../boards/serial/list-ports.js';
import { addBoards } from '../../../host/cli/boards-program.js';
import { recognize } from '../../../host/engine/boards/known-dongles.js';
import { folderWith, MAIN, minislot, ROOT, startNode } from '../../support/cli.js';
import { onPseudoTerminals } from '../../support/dongles.js';
import { inProcess } from '../../support/in-process.js';
import { needs } from '../../support/system.js';

const patient = (spec: string) => `${spec},timeoutMs=20000`;
const hidden = (specs: string[]) =>
  `run hidden-terminal --board s1=${patient(specs[0])} --board r1=${patient(specs[1])}`;

test('a survey writes a scenario that runs on the same boards, and overwrites nothing', async (context) => {
  const { specs, dongles } = await onPseudoTerminals(context, 3);
  const folder = folderWith();
  const survey = `boards survey 01=${patient(specs[0])} no=${patient(specs[1])} ${patient(specs[2])} --frames 10 --out desk.yaml`;
  dongles[1].misbehave('lose');
  const { pairs } = JSON.parse((await minislot(`${survey} --json`, folder)).stdout);
  expect(pairs.map(({ deliveryRatio }) => deliveryRatio)).toEqual([0.9, 1, 1, 1, 1, 1]);
  expect(pairs[0]).toMatchObject({ from: '01', to: 'no', rssi: -20 });
  expect(await minislot(survey, folder)).toMatchObject({ status: 2, stderr: expect.stringContaining('--force') });

  const result = JSON.parse((await minislot('run desk.yaml --slots 50 --json', folder)).stdout);
  expect(result.boards.map(({ node }) => node)).toEqual(['01', 'no', 'n3']);
  expect(result.boards.reduce((total, { framesSent }) => total + framesSent, 0)).toBe(result.frames);
});

test('an unplugged board ends the run with status 3, its name, and the results so far', async (context) => {
  needs(context, 'socat');
  const [server] = startNode([MAIN, ...'boards virtual 2 --fault 2=unplug@100 --fault 1=reboot@30 --json'.split(' ')]);
  const { specs } = JSON.parse((await once(server.stdout, 'data'))[0]);
  const { status, stdout, stderr } = await minislot(`${hidden(specs)} --json`);
  const result = JSON.parse(stdout);
  expect([status, result.interrupted, result.boards[0].reboots]).toEqual([3, true, 1]);
  expect(result.slotsRun).toBeGreaterThan(20);
  expect(stderr).toContain(`error: node r1 on ${specs[1].slice(4)}: the port has gone`);
});

test('a port in use is reported as busy, and Ctrl-C frees it', async (context) => {
  const { specs, dongles } = await onPseudoTerminals(context, 2);
  const [holder, ended] = startNode([MAIN, ...hidden(specs).split(' ')]);
  await new Promise((resolve) => {
    dongles[1].onRequest = ({ property }) => property === 0x71 && resolve(null);
  });
  const probe = `boards probe ${patient(specs[0])}`;
  expect(await minislot(probe)).toMatchObject({
    status: 3,
    stderr: expect.stringMatching(/busy: .* \(process \d+\) has it open/),
  });
  holder.kill('SIGINT');
  expect(await ended).toMatchObject({ status: 130, stdout: expect.stringContaining('Stopped after') });
  expect(await minislot(probe)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('minislot virtual dongle'),
  });
});

test('a missing port is named, and an ordinary file is never written to', async () => {
  const folder = folderWith({ 'notes.txt': 'mine' });
  const missing = await minislot('run hidden-terminal --board s1=rcp:nothing', folder);
  expect(missing).toMatchObject({
    status: 3,
    stdout: '',
    stderr: expect.stringMatching(/s1 on nothing: no such port.*boards list/),
  });
  expect((await minislot('boards probe rcp:notes.txt', folder)).stderr).toContain('this is no serial port');
  expect(readFileSync(join(folder, 'notes.txt'), 'utf8')).toBe('mine');
});

test.for([
  ['run ring-9 --board n1=rcp:one --board n2=rcp:alias', '--board n2: "alias" is already the port of "n1"'],
  ['run ring-9 --board m1=rcp:one', 'unknown node "m1". Did you mean "n1"?'],
  ['run ring-9 --board n1=rcp:one --channel 27', '--channel: 27 is not allowed. Use a whole number from 11 to 26'],
  ['run ring-9 --board n1=/dev/ttyACM0', 'names no board. Use rcp:PORT'],
  ['run ring-9 --board n1=rcp:one,speed=9600', '--board n1: speed: unknown key'],
  ['run ring-9 --board n1=rcp:one --level link', 'link level has no radios'],
  ['run ring-9 --board n1=rcp:one --board n2=emulated', 'emulated and rcp boards cannot hear each other'],
  ['run ring-9 --board all=emulated --frequency 500', '--frequency: the CC1101 has no such band'],
  ['run ring-9 --board all=emulated --set traffic.payloadBytes=51', 'too long for cc1101. Use at most 50'],
  ['run ring-9 --board n1=rcp:one --pace', '--pace: rcp boards have no duty-cycle limit'],
  ['run ring-9 --channel 15', '--channel: this is for boards, and no node has one'],
  ['run boards.yaml --frequency 433', 'rcp boards have no such setting'],
  ['sweep boards.yaml', 'boards.yaml:2:1: boards: a sweep is simulated'],
  ['boards virtual 2 --fault 3=reboot', 'a dongle from 1 to 2'],
])('%s is bad input', async ([command, message]) => {
  const start = /--channel 15|--pace|--frequency 433/.test(command) ? minislot : inProcess;
  const folder = folderWith({ one: '', 'boards.yaml': 'network: ring-9\nboards: { nodes: { n1: "rcp:one" } }' });
  symlinkSync(join(folder, 'one'), join(folder, 'alias'));
  expect(await start(command, folder)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

test('ports are listed from sysfs, with known dongles recognized', async () => {
  const sys = folderWith();
  for (const folder of ['usb/1.0', 'uart', 'tty/ttyACM0', 'tty/ttyS1', 'tty/console'])
    mkdirSync(join(sys, folder), { recursive: true });
  const files = { 'usb/idVendor': '1915', 'usb/idProduct': 'cafe', 'usb/product': 'Thread', 'tty/ttyS1/type': '0' };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(sys, name), `${text}\n`);
  symlinkSync(join(sys, 'usb/1.0'), join(sys, 'tty/ttyACM0/device'));
  symlinkSync(join(sys, 'uart'), join(sys, 'tty/ttyS1/device'));
  expect(listLinuxPorts(join(sys, 'tty')).map(recognize)).toMatchObject([
    { usbId: '1915:cafe', description: 'Thread', known: 'nRF52840 with OpenThread', spec: 'rcp:/dev/ttyACM0' },
  ]);
  expect(JSON.parse((await minislot('boards list --json')).stdout).ports).toBeInstanceOf(Array);
});

test('the native binding stays out of a simulated run, and is refused in a worker', async () => {
  const source = `import('${pathToFileURL(join(ROOT, 'dist/host/index.js'))}').then(({ run, buildScenario }) => {
    const post = (value) => require('node:worker_threads').parentPort.postMessage(value);
    const isLoaded = () => Object.keys(require.cache).some((path) => path.includes('bindings-cpp'));
    const error = ({ message }) => post([isLoaded(), message]);
    const onBoard = buildScenario({ network: 'ring-9', boards: { nodes: { n1: 'rcp:nothing' } } });
    run(buildScenario({ network: 'ring-9', slots: 1 })).subscribe(() => run(onBoard).subscribe({ error }));
  })`;
  const [message] = await once(new Worker(source, { eval: true }), 'message');
  expect(message).toEqual([false, expect.stringContaining('worker thread')]);
});

test('a program that holds the port without a lock is named, before a byte is written', async (context) => {
  const { specs, dongles } = await onPseudoTerminals(context, 1);
  const hold = `process.title = 'otbr-agent'; fs.openSync('${specs[0].slice(4)}', 'r+'); console.log(); setInterval(() => {}, 1e3)`;
  const [holder] = startNode(['-e', hold]);
  await once(holder.stdout, 'data');
  let requests = 0;
  dongles[0].onRequest = () => requests++;
  expect({ ...(await minislot(`boards probe ${specs[0]}`)), requests }).toMatchObject({
    status: 3,
    stderr: expect.stringContaining(`otbr-agent (process ${holder.pid})`),
    requests: 0,
  });
});

test.for([
  ['SIGTERM', hidden],
  ['SIGINT', (specs) => `boards survey ${specs.map(patient).join(' ')} --frames 60000`],
] as const)('%s leaves the radios off', async ([signal, command], context) => {
  const { specs, dongles } = await onPseudoTerminals(context, 2);
  const [child, ended] = startNode([MAIN, ...command(specs).split(' ')]);
  await new Promise((resolve) => {
    dongles[1].onRequest = ({ property }) => property === 0x71 && resolve(null);
  });
  child.kill(signal);
  expect((await ended).status).toBe(130);
  await expect.poll(() => dongles.map(({ isListening }) => isListening)).toEqual([false, false]);
});

test("a board's trouble is told ahead of advice about load", async (context) => {
  const { specs, dongles } = await onPseudoTerminals(context, 2);
  dongles[1].misbehave('lose');
  const { stderr } = await minislot(`${hidden(specs)} --slots 40 --set traffic.rate=0.9`);
  expect(stderr).toMatch(/^warning: node s1 .*node r1 on \S+ had trouble.*missed.*Lower the load/s);
});

/** All that a command prints, without a process of its own. */
async function printedBy(...args: string[]): Promise<string> {
  const spies = (['log', 'error'] as const).map((name) => vi.spyOn(console, name).mockImplementation(() => {}));
  onTestFinished(() => void vi.restoreAllMocks());
  const program = new Command();
  addBoards(program);
  await program.parseAsync(['boards', ...args], { from: 'user' });
  return spies.flatMap(({ mock }) => mock.calls.splice(0)).join('\n');
}

test('an image that is given two names says which is not written', async () => {
  const [one, other] = ['x.hex', 'y.hex'].map((name) => join(folderWith(), name));
  expect(await printedBy('image', one, '--out', other)).toContain('x.hex is not written');
  expect(await printedBy('image', '--out', one)).not.toContain('warning');
});

test('the probe of a nanoCUL keeps the settings given, and claims no listening', async () => {
  const printed = await printedBy('probe', 'emulated,timeoutMs=900', '--frequency', '868.24');
  expect(printed).toMatch(/Spec +emulated,frequency=868.24,timeoutMs=900\n/);
  expect(printed).not.toContain('Overheard');
});
