import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { readCell } from '../../../../hal/runtime/packed-cells.js';
import { buildScenario, openTrace, run } from '../../../../host/index.js';
import { ChunkFile } from '../../../../host/trace/chunk-file.js';
import { CellChanges } from '../../../../host/trace/export/cell-changes.js';
import { replay } from '../../../../host/trace/replay/replay.js';
import { TraceFile } from '../../../../host/trace/trace-file.js';
import { cFirmware, testNetwork, testNode, verify } from '../../../../host/verify/testing/index.js';
import { compiled, HEADERS } from '../../../support/c.js';
import { folderWith, ROOT } from '../../../support/cli.js';
import { inProcess } from '../../../support/in-process.js';
import { needs } from '../../../support/system.js';
import { all } from '../../../support/traces.js';

const VARIABLES = `
static const uint16_t SQUARES[2000] = {0, 1, 4, 9};
typedef struct { uint8_t age; int16_t rssi; bool is_up; uint32_t seen[2]; } peer;
static peer peers[3];
static struct { unsigned mode : 3; int delta : 4; bool on : 1; } flags;
static struct __attribute__((packed)) { uint8_t head; uint32_t odd; } wire;
static int8_t grid[2][3];
static enum { IDLE, BUSY } state;
static uint32_t written_only = 4000000000u;
static uint64_t wide;
uint8_t boots = 5;
void ms_on_boot(void) { boots += 1 + ms_address(); }
void ms_on_slot(void) {
  static uint16_t slots;
  slots++;
  peers[2] = (peer){SQUARES[slots & 3], -80, true, {7, 0xffffffffu}};
  flags.mode = 5; flags.delta = -3; flags.on = true;
  wire.odd = 0x04030201; grid[1][2] = -1; state = BUSY; written_only++; wide = 0x200000001ull;
}`;
const EMPTY = { age: 0, rssi: 0, is_up: false, seen: Uint32Array.of(0, 0) };

afterEach(() => vi.unstubAllEnvs());

test.each(['', '@yowasp/clang'])(
  'variables appear by name, with fields and elements, and constants do not (%s)',
  (compiler) => {
    vi.stubEnv('MINISLOT_CLANG', compiler);
    const mac = compiled(VARIABLES);
    const network = testNetwork({ network: 'line-2', mac });
    network.run(3);
    expect(network.memory('n2')).toEqual({
      peers: [EMPTY, EMPTY, { age: 9, rssi: -80, is_up: true, seen: Uint32Array.of(7, 2 ** 32 - 1) }],
      flags: { mode: 5, delta: -3, on: true },
      wire: { head: 0, odd: expect.toSatisfy((odd) => odd === 0x04030201 || String(odd) === '1,2,3,4') },
      grid: [Int8Array.of(0, 0, 0), Int8Array.of(0, 0, -1)],
      state: 1,
      written_only: 4_000_000_003,
      wide: 2 ** 33 + 1,
      boots: 7,
      slots: 3,
    });
    expect(mac.build.configured({}).initial.byteLength).toBeLessThan(150);
  },
);

test('a test can set a variable, and a snapshot holds it', () => {
  const network = testNetwork({ network: 'line-2', mac: compiled(VARIABLES) });
  network.memory('n1').slots = 1;
  const snapshot = network.snapshot();
  network.run(2);
  network.restore(snapshot);
  network.run(1);
  expect(['n1', 'n2'].map((node) => network.memory(node).peers[2].age)).toEqual([4, 1]);
  expect(() => Object.assign(network.memory('n1'), { slot: 1 })).toThrow();
});

test('a reboot resets the variables and calls ms_on_boot, as does the end of a death', () => {
  const mac = compiled(`static int slots = 10, luck;
    void ms_on_boot(void) { luck = ms_below(1 << 30); printf("boot %d", slots); }
    void ms_on_slot(void) { slots++; }`);
  const faults = [
    { kind: 'reboot', node: 'n1', at: 3 },
    { kind: 'die', node: 'n1', at: 5, until: 8 },
  ];
  const network = testNetwork({ network: 'line-2', mac, faults });
  const { luck } = network.memory('n1');
  network.run(10);
  expect(network.log.filter(({ node }) => node === 'n1').map(({ slot, text }) => [slot, text])).toEqual(
    [0, 3, 8].map((slot) => [slot, 'boot 10']),
  );
  expect(network.memory('n1')).toEqual({ slots: 12, luck: expect.toSatisfy((now) => now !== luck) });
});

test('traces, replay and exports name them too', async () => {
  const scenario = { network: 'line-2', mac: './mac.c', slots: 5, faults: [{ kind: 'reboot', node: 'n1', at: 2 }] };
  const source = HEADERS + VARIABLES;
  const folder = folderWith({
    's.json': JSON.stringify(scenario),
    'mac.c': source,
    'other.c': source.replace('-80', '-81'),
  });
  await inProcess('run s.json --record t', folder);
  const [last] = await all(openTrace(join(folder, 't')).slots({ memory: true, from: 4 }));
  expect(last.memory.nodes[0]).toMatchObject({
    'peers[2].rssi': -80,
    slots: 3,
    'peers[2].seen': Uint32Array.of(7, 2 ** 32 - 1),
  });
  expect(await inProcess('replay t --mac mac.c --speed max', folder)).toMatchObject({ status: 0 });
  expect((await inProcess('replay t --mac other.c --speed max', folder)).stdout).toContain(
    'actual:   peers[2].rssi = -81',
  );
  await inProcess('export t t.vcd', folder);
  expect(readFileSync(join(folder, 't.vcd'), 'utf8')).toMatch(/wire 16 \S+ peers-2-rssi /);
});

test('invariants come from the test, and verify tries every draw at boot', () => {
  const source = 'static struct { uint8_t turn; } me; void ms_on_boot(void) { me.turn = ms_below(50); }';
  const invariants = { apart: ([a, b]) => a.memory.me.turn !== 49 || b.memory.me.turn !== 48 };
  expect(verify({ network: 'line-2', mac: compiled(source, { invariants }) }).counterexample.violation).toContain(
    '"apart"',
  );
});

test('verify proves nothing of firmware that writes past its variables', () => {
  const mac = compiled('static uint8_t last[4]; uint8_t *at = last; void ms_on_slot(void) { at[40]++; }');
  expect(verify({ network: 'line-2', mac })).toMatchObject({
    safe: false,
    hiddenState: expect.stringContaining('past the last variable'),
  });
});

test('the rest of the HAL works from C++', () => {
  const source = `struct Tally { int heard; Tally() : heard(ms_constant()) {} static int ms_constant() { volatile int v = 40; return v; } };
    static Tally tally;
    void ms_configure(ms_config *config) { config->mini_slots = 1; config->control_bytes = 3; ms_declare_counter("bytes"); ms_name_kind(9, "HELLO"); }
    void ms_on_slot() { ms_tune(15); ms_send_payload(1, 9, MS_BROADCAST, 2, "abc", 3); ms_send_packet_payload(2, 0, "z", 1); ms_drop(0); }
    void ms_on_frame(uint16_t, const ms_frame *frame) { tally.heard += frame->payload[1]; ms_count("bytes", frame->length); ms_sync(frame); ms_scan(); ms_sleep(ms_phase_count()); ms_log("heard"); }`;
  const node = testNode(compiled(source, {}, 'mac.cpp'), { sendsTo: ['b'] });
  node.enqueue('b');
  node.hear(0, { kind: 'HELLO', from: 'b', payload: Uint8Array.of(1, 2) });
  node.sense(3);
  expect(node.playSlot()).toMatchObject([
    { kind: 'HELLO', to: null, value: 2, channel: 15, payload: Uint8Array.of(97, 98, 99) },
    { kind: 'DATA', payload: Uint8Array.of(122) },
  ]);
  expect([node.memory.tally.heard, node.counters, node.log[0].text, node.queueLength('b')]).toEqual([
    42,
    { bytes: 2 },
    'heard',
    0,
  ]);
});

test('printf goes to the log, as the C standard formats it', () => {
  const node = testNode(
    compiled(`void ms_on_slot(void) { char text[6]; snprintf(text, sizeof text, "%s", "truncated");
      printf("%d|%5u|%-4d|%03d|%+d|%#x|%02hhX|%lld|%.2s|%*c|%%|", -5, 4000000000u, 7, -2, 3, 255, (char)-1, -(1ll << 40), "abc", 3, 'z');
      printf("%.1f é\\n%s", 2.26, text); }`),
    { sendsTo: ['b'] },
  );
  node.playSlot();
  expect(node.log.map(({ text }) => text)).toEqual([
    '-5|4000000000|7   |-02|+3|0xff|FF|-1099511627776|ab|  z|%|2.3 é',
    'trunc',
  ]);
});

test('a replay can begin after a damaged first chunk', async () => {
  const mac = compiled(
    'int sums[1000]; void ms_on_slot(void) { for (int i = 0; i < 1000; i++) sums[i] += 1 + ms_below(9); }',
  );
  const [scenario, path] = [buildScenario({ network: 'line-2', mac, slots: 40 }), join(folderWith(), 't')];
  await all(run(scenario, { record: path }));
  const [file, bytes] = [new ChunkFile(path), readFileSync(path)];
  bytes[file.list()[1].end - 1] ^= 1;
  file.close();
  writeFileSync(path, bytes);
  const slots = await all(replay(new TraceFile(path), scenario, { from: 38 }));
  expect(slots.map(({ diverged }) => diverged)).toEqual([undefined, undefined]);
});

test("the bench prints the compiler's warnings", ({ onTestFinished }) => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  testNode(compiled('void ms_on_slot(void) { int idle; }'), { hears: ['a'] });
  expect(warn).toHaveBeenCalledWith(expect.stringContaining('unused variable'));
});

const PACKED = `static struct __attribute__((packed, aligned(4))) {
    uint8_t kind; uint16_t first; int16_t second; uint32_t bits : 20, more : 20; uint32_t last; } head;
  void ms_on_slot(void) { head.second -= 300; head.more += 0x80001; head.last += 0xf0000001; }`;

test('a field of a packed struct is a number, also where it lies in two words', () => {
  const network = testNetwork({ network: 'line-2', mac: compiled(PACKED) });
  const { head } = network.memory('n1');
  Object.assign(head, { kind: 1, first: 2, bits: 3, second: -1, more: 0x1004, last: 0x10005 });
  network.run(1);
  expect(head).toEqual({ kind: 1, first: 2, second: -301, bits: 3, more: 0x81005, last: 0xf0010006 });
});

test('an invariant that names no variable or field is an error, and no proof', () => {
  const source = `static struct __attribute__((packed, aligned(4))) { uint8_t first; uint16_t seen[2]; } head;
    void ms_on_slot(void) { head.seen[1]++; }`;
  const verifying = (holds) => () =>
    verify(
      { network: 'line-2', mac: compiled(source, { invariants: { holds } }) },
      { maxStates: 9, seededRuns: false },
    );
  expect(verifying(([a]) => a.memory.haed !== 1)).toThrow('no variable or field `haed`. There are: head');
  expect(verifying(([a]) => a.memory.head.frist !== 1)).toThrow('no variable or field `frist`');
  expect(verifying(([a]) => !JSON.stringify(a.memory).includes('[0,2]'))().counterexample.slots).toBe(2);
});

test('an object is named although its constructor is in another file', () => {
  const type = 'struct Table { int rows; Table(); };';
  const sources = [join(folderWith({ 'table.cpp': `${type} Table::Table() : rows(4) {}` }), 'table.cpp')];
  const mac = compiled(`${type} static Table table;`, { sources }, 'mac.cpp');
  expect(testNetwork({ network: 'line-2', mac }).memory('n1')).toEqual({ table: { rows: 4 } });
});

test('a field is never shown with the value of another', (context) => {
  needs(context, 'wasm-ld', 'clang lld');
  const source = 'struct Base { int far = 7; }; struct Pair : virtual Base { int a = 1, b = 2; } pair;';
  const folder = folderWith({ 'mac.cpp': `${HEADERS}${source} void ms_on_slot() { pair.a += pair.b + pair.far; }` });
  const hal = join(ROOT, 'hal');
  const flags = [`@${hal}/clang-flags.txt`, '-gdwarf-2', `-I${hal}`, `-I${hal}/libc`];
  execFileSync('clang', [...flags, 'mac.cpp', '-o', 'mac.wasm'], { cwd: folder });
  const { pair } = testNetwork({ network: 'line-2', mac: cFirmware(join(folder, 'mac.wasm')) }).memory('n1');
  expect([pair.a, pair.b, pair.far]).toEqual([1, 2, undefined]);
});

test('a field that hides one of its base class leaves both a name', () => {
  const source = `struct Base { int count = 1; }; struct Other { int left = 2; };
    static struct Timer : Base, Other { int count = 3; } timer;
    void ms_on_slot() { timer.count++; }`;
  expect(testNetwork({ network: 'line-2', mac: compiled(source, {}, 'mac.cpp') }).memory('n1')).toEqual({
    timer: { count: 3, left: 2, Base: { count: 1 } },
  });
});

test('an anonymous union is as large as its largest member', () => {
  const source = 'static union { uint32_t all; uint8_t low; }; void ms_on_slot() { memset(&all, 1, 4); }';
  const node = testNode(compiled(source, {}, 'mac.cpp'), { hears: ['a'] });
  node.playSlot();
  expect(node.memory).toEqual({ all: 0x01010101 });
});

test('a handler reads the configuration through a pointer that was kept, and may not keep state there', () => {
  const mac = compiled(`static ms_config *kept; static int window;
    void ms_configure(ms_config *config) { kept = config; config->mini_slots = 4; }
    void ms_on_slot(void) { window = kept->mini_slots; kept->depth++; }`);
  const node = testNode(mac, { hears: ['a'] });
  node.playSlot();
  expect(node.memory.window).toBe(4);
  expect(verify({ network: 'line-2', mac }, { seededRuns: false }).hiddenState).toContain('ms_config');
});

test('a short table of constants is no variable either', () => {
  const source =
    'static const uint8_t STEPS[3] = {3, 4, 9}; uint8_t sum; void ms_on_slot(void) { sum += STEPS[sum % 3]; }';
  expect(testNode(compiled(source), { hears: ['a'] }).memory).toEqual({ sum: 0 });
});

test('an export follows a packed field that changes in its second word only', () => {
  const cell = { name: 'seq', word: 0, bit: 24, width: 16, initial: 0 };
  const [changes, words] = [new CellChanges(1, [cell]), Int32Array.of(0, 0)];
  const state = { apply: (step) => words.set([0, step.changes.length]), valueOf: () => readCell(cell, words, 0) };
  changes.of(0, { changes: [] }, state);
  expect(changes.of(0, { changes: [{ node: 0, word: 1, value: 1 }] }, state)).toEqual([[0, 0, 256]]);
});

test('an empty set of invariants does not hide that a proof says little', () => {
  const mac = compiled('', { invariants: {} });
  expect(verify({ network: 'line-2', mac }, { seededRuns: false }).warnings.join()).toContain('SAFE says little');
});
