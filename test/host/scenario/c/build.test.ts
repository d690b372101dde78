import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { cFirmware, testNode } from '../../../../host/verify/testing/index.js';
import { compiled, HEADERS, Q_CSMA_C } from '../../../support/c.js';
import { folderWith, MAIN, minislot, ROOT, startNode } from '../../../support/cli.js';
import { inProcess } from '../../../support/in-process.js';
import { needs } from '../../../support/system.js';

const countersOf = async (args: string, folder: string) =>
  JSON.parse((await minislot(`${args} --json`, folder)).stdout).counters;

function project() {
  const folder = folderWith({
    'mac.c': `${HEADERS}#include SETTINGS\nint extra(void);
      void ms_configure(ms_config *config) { ms_declare_counter("sum"); }
      void ms_on_slot(void) { ms_count("sum", BASE + STEP + extra()); }`,
    'extra.c': 'int extra(void) { return 100; }',
    's.yaml': `network: line-2\nslots: 1\nmac: { file: mac.c, sources: [extra.c], includes: [inc], defines: { STEP: 10, SETTINGS: '"deep/s.h"' } }`,
  });
  mkdirSync(join(folder, 'inc/deep'), { recursive: true });
  writeFileSync(join(folder, 'inc/deep/s.h'), '#define BASE 1');
  return folder;
}

test('a scenario lists sources, includes and defines, and a changed header builds anew and is another sweep', async () => {
  const folder = project();
  expect(await countersOf(`run ${join(folder, 's.yaml')}`, ROOT)).toEqual({ sum: 222 });
  const sweep = 'sweep s.yaml --set mac.defines.STEP=20,30 --workers 1 --json';
  expect(JSON.parse((await inProcess(sweep, folder)).stdout).points.map((point) => point['counters.sum'])).toEqual([
    242, 262,
  ]);
  writeFileSync(join(folder, 'inc/deep/s.h'), '#define BASE 2');
  expect(await countersOf('run s.yaml', folder)).toEqual({ sum: 224 });
  expect(await minislot(sweep, folder)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('a different sweep'),
  });
  expect(await inProcess('run s.yaml --mac d-ms', folder)).toMatchObject({ status: 0 });
});

test.each([
  ['void ms_on_slot(void) {\n int x = ; }', /mac\.c:7:10: error: expected expression/],
  ['void *p; void ms_on_slot(void) { p = malloc(4); }', /uses malloc, which the HAL lacks\. There is no heap/],
  ['int socket(int); void ms_on_slot(void) { socket(2); }', /uses socket, which the HAL lacks/],
  [
    '__attribute__((import_module("wasi_snapshot_preview1"))) int fd_write(void); void ms_on_slot(void) { fd_write(); }',
    /uses fd_write/,
  ],
  ['extern int elsewhere; void ms_on_slot(void) { elsewhere++; }', /undefined symbol: elsewhere/],
  ['void ms_on_slots(void) {}', /mac\.c:6: there is no handler ms_on_slots\. Did you mean "ms_on_slot"/],
  [
    'void ms_configure(ms_config *c) { c->mini_slots = ms_address(); }',
    /ms_address cannot be called in ms_configure.*\n.*mac\.c:6/,
  ],
  ['void ms_configure(ms_config *c) { c->burst = 0; }', /layout/],
  ['void ms_on_boot(void) { ms_set_timer(0); }', /cannot set a timer/],
  ['uint8_t big[70000]; void ms_on_slot(void) { big[ms_address()]++; }', /take 70000 bytes/],
])('%s is refused', async (source, message) => {
  const folder = folderWith({ 'mac.c': HEADERS + source });
  expect(await inProcess('run line-2 --mac mac.c', folder)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});

test("the compiler's warnings are shown, also from the cache", async () => {
  const folder = folderWith({ 'mac.c': `${HEADERS}void ms_on_slot(void) { int idle; }` });
  for (const _ of ['compiled', 'cached'])
    expect((await minislot('run line-2 --slots 1 --mac mac.c', folder)).stderr).toContain(
      'warning: mac.c:6:29: unused variable',
    );
});

test('with no compiler it says how to get one, but a cached build needs none', () => {
  const [home, folder] = [folderWith(), project()];
  for (const part of ['dist', 'hal', 'package.json']) cpSync(join(ROOT, part), join(home, part), { recursive: true });
  mkdirSync(join(home, 'node_modules'));
  for (const name of readdirSync(join(ROOT, 'node_modules')).filter((one) => one !== '@yowasp'))
    symlinkSync(join(ROOT, 'node_modules', name), join(home, 'node_modules', name));
  const run = (main: string, PATH: string) =>
    spawnSync(process.execPath, [main, 'run', 's.yaml'], {
      cwd: folder,
      encoding: 'utf8',
      env: { PATH, MINISLOT_CACHE: join(home, 'cache') },
    });
  const bare = join(home, 'dist/cli/main.js');
  expect(run(bare, '')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/npm install --save-dev @yowasp.clang.*apt-get install clang lld/s),
  });
  expect([run(MAIN, process.env.PATH).status, run(bare, '').status]).toEqual([0, 0]);
});

test("a .wasm from the docs' compiler line runs as its source does, with or without names", async (context) => {
  needs(context, 'wasm-ld', 'clang lld');
  const folder = folderWith({ 'mac.c': readFileSync(Q_CSMA_C), 'junk.wasm': 'text' });
  const [line] = /^clang .*$/m.exec(readFileSync(join(ROOT, 'docs/c.md'), 'utf8'));
  const build = (more: string) =>
    execFileSync('sh', ['-c', `${line} ${more}`], { cwd: folder, env: { ...process.env, HAL: join(ROOT, 'hal') } });
  const resultOf = async (mac: string) => {
    const { stdout, stderr } = await inProcess(`run ring-9 --mac ${mac} --slots 2000 --json`, folder);
    return [JSON.parse(stdout).links, stderr.includes('no DWARF')];
  };
  const [links] = await resultOf('mac.c');
  build('-std=c11 -Wextra -Werror');
  expect(await resultOf('mac.wasm')).toEqual([links, false]);
  build('-Wl,--strip-all');
  expect(await resultOf('mac.wasm')).toEqual([links, true]);
  expect(await inProcess('run ring-9 --mac junk.wasm', folder)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('not valid WebAssembly'),
  });
});

const STUCK = {
  'mac.c': `${HEADERS}void ms_on_slot(void) { int idle;\n for (;;) ms_address(); }`,
  'mac.ts': `import { defineMac, SlotLayout } from 'minislot/hal'; import { writeSync } from 'node:fs';
    export default defineMac({ name: 'stuck', options: {}, memory: {}, layout: () => new SlotLayout(0),
      create: () => ({ onSlot() { writeSync(2, 'stuck'); for (;;); }, onTimer() {}, onFrame() {}, onBusy() {} }) });`,
};

test.each([
  ['run', 'mac.c', 7],
  ['verify', 'mac.c', 7],
  ['run', 'mac.ts', 3],
  ['verify', 'mac.ts', 3],
])('Ctrl-C ends %s in a handler of %s that never returns', async (command, mac, line) => {
  const [child, outcome] = startNode([MAIN, command, 'line-2', '--mac', mac], folderWith(STUCK));
  // C has no way to say that it is stuck, but only a process that spins uses this much of the processor.
  const ticks = () =>
    Number(readFileSync(`/proc/${child.pid}/task/${child.pid}/stat`, 'utf8').split(') ')[1].split(' ')[11]);
  if (mac === 'mac.ts') await once(child.stderr, 'data');
  else await expect.poll(ticks, { timeout: 100_000 }).toBeGreaterThan(120);
  child.kill('SIGINT');
  expect(await outcome).toMatchObject({
    status: 130,
    stderr: expect.stringContaining(`does not return:\n  ${mac}:${line}`),
  });
});

test('Ctrl-C, even twice, still gives the results of firmware that does return', async () => {
  const folder = folderWith({ 'mac.c': `${HEADERS}void ms_on_boot(void) { puts("up"); }` });
  const [child, outcome] = startNode([MAIN, ...'run line-2 --mac mac.c --slots 2000000000 --log'.split(' ')], folder);
  child.stdout.once('data', () => [child.kill('SIGINT'), child.kill('SIGINT')]);
  expect(await outcome).toMatchObject({ status: 130, stdout: expect.stringContaining('Stopped after') });
});

test('the packaged compiler follows .. in an include, and its errors name the file', () => {
  vi.stubEnv('MINISLOT_CLANG', '@yowasp/clang');
  onTestFinished(() => void vi.unstubAllEnvs());
  const folder = project();
  writeFileSync(join(folder, 'inc/deep/m.c'), '#include "../s.h"');
  writeFileSync(join(folder, 'inc/s.h'), '\n#error the right one');
  expect(() => cFirmware(join(folder, 'inc/deep/m.c'))).toThrow(
    `${relative('.', folder)}/inc/s.h:2:2: error: the right one`,
  );
});

test('in C++ a handler with other parameters is refused, unless the real one is there too', () => {
  const source = 'int calls; void ms_on_timer(int) { calls++; }';
  expect(() => compiled(source, {}, 'mac.cpp')).toThrow('ms_on_timer would never be called');
  compiled(`${source} void ms_on_timer(uint16_t phase) { ms_on_timer(int(phase)); }`, {}, 'mac.cpp');
});

test('a constructor may use the C library, and its mistakes are named', () => {
  const source = 'struct Table { char rows[3]; Table() { memset(rows, 7, 3); } }; static Table table;';
  const { table } = testNode(compiled(source, {}, 'mac.cpp'), { hears: ['a'] }).memory;
  expect([...table.rows]).toEqual([7, 7, 7]);
  expect(() => compiled('int window = ms_option("window", 1, 1, 4);', {}, 'mac.cpp')).toThrow(
    /before ms_configure: ms_option can be called only in ms_configure\n.*mac\.cpp:6/,
  );
});
