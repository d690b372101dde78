import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { Logged, LogReader } from '../../boards/nanocul/on-board/log.js';
import { Command, parseReply } from '../../boards/nanocul/protocol.js';
import { encodeHdlc, HdlcDecoder } from '../../boards/serial/hdlc.js';
import { formatRunSummary, runWarnings } from '../../host/run/run-summary.js';
import { cFirmware } from '../../host/verify/testing/index.js';
import { compiled, Q_CSMA_C } from '../support/c.js';
import { folderWith, minislot, ROOT } from '../support/cli.js';
import { onBoards, played } from '../support/on-board.js';
import { needs } from '../support/system.js';
import { divergenceOf } from '../support/traces.js';

beforeEach((context) => needs(context, 'avr-gcc', 'gcc-avr avr-libc'));

const qCsma = () => ({ firmware: cFirmware(Q_CSMA_C), window: 3, inverseAlpha: 1 });
const WIDE_C = join(ROOT, 'test/support/wide.c');
const troubleIn = (result) => runWarnings(result).filter((warning) => /^node (?!.*duty cycle)/.test(warning));

test('the runtime builds with no warning', () => {
  expect(
    execFileSync('make', ['-s', '-C', join(ROOT, 'boards/nanocul/image'), 'mac-check'], { encoding: 'utf8' }),
  ).toBe('');
});

test.for(['line-8', 'mesh-3x3'])("on %s, q-csma.c gives the simulator's run, within its budget", async (network) => {
  const { scenario, simulated, emulator, disagreementUs } = onBoards({
    network,
    mac: qCsma(),
    traffic: { rate: 0.1 },
    slots: 60,
  });
  const [{ air, slots, result }, expected] = [await played(scenario, { emulator }), await played(simulated)];
  expect(expected.result.acknowledged).toBeGreaterThan(20);
  expect({ air, slots }).toEqual({ air: expected.air, slots: expected.slots });
  expect([troubleIn(result), scenario.timing.controlUs]).toEqual([[], 1000]);
  expect(disagreementUs()).toBeGreaterThan(0);
  expect(disagreementUs()).toBeLessThan(15);
  for (const [node, board] of result.boards.entries()) {
    const relative = (1e6 + board.clockPpm) / (1e6 + result.boards[0].clockPpm);
    expect(Math.abs(relative - (node % 2 ? 0.995 / 1.005 : 1))).toBeLessThan(2e-5);
    expect(board.lateHandlers).toBe(0);
    expect(board.flashBytes).toBeLessThan(16 * 1024);
    expect(board.ramBytes + board.stackBytes).toBeLessThan(1536);
  }
  expect(emulator.sticks.map(({ chip }) => chip.state)).toEqual(scenario.nodes.map(() => 1));
});

test.for([
  { traffic: { sink: 'n1', pattern: 'poisson', rate: 0.5, queueLimit: 3, payloadBytes: 20 }, runs: 2 },
  { traffic: { pattern: 'saturated', backlog: 4 } },
])('so does firmware that uses the whole HAL, with %j, and its trace replays', async (more) => {
  const input = { network: 'line-3', mac: { file: WIDE_C }, slots: 40, boards: { handlerUs: 500 }, ...more };
  const { scenario, simulated, emulator } = onBoards({ ...input, mac: cFirmware(WIDE_C) });
  const folder = folderWith();
  const [{ air, slots, result }, expected] = [
    await played(scenario, { emulator, record: join(folder, 't') }),
    await played(simulated),
  ];
  expect(JSON.stringify(expected.slots)).toMatch(/busy in/);
  expect(expected.result.counters.drops * expected.result.acknowledged).toBeGreaterThan(0);
  expect({ air, slots, trouble: troubleIn(result) }).toEqual({ air: expected.air, slots: expected.slots, trouble: [] });
  expect(await divergenceOf(join(folder, 't'), { name: WIDE_C })).toBeNull();
  await expect(divergenceOf(join(folder, 't'), { name: WIDE_C }, { from: 3 })).rejects.toThrow(
    'holds no memory to start from',
  );
  expect(await minislot('export t t.html', folder)).toMatchObject({ status: 0 });
});

const Bug = { NARROW_INT: 1, SLOW_HANDLER: 2, ASSERTION: 3 };

/** q-csma.c with all these bugs, of which the option `bug` picks one. So they share an image, which is slow to build. */
const PLANTED = [
  ['static uint16_t window,', 'static uint16_t bug, window,'],
  ['config->queue_horizon = 1;', '$& bug = ms_option("bug", 0, 0, 3);'],
  [
    'const uint32_t queue = ms_queue_length(link);',
    `const uint16_t packets = ms_queue_length(link);
    const uint32_t queue = bug == ${Bug.NARROW_INT} ? packets * 8192u / 8192u : packets;`,
  ],
  ['    if (AR) {', `if (bug == ${Bug.SLOW_HANDLER}) for (volatile uint16_t spin = 0; spin < 400; spin++) {}\n$&`],
  ['lastNR = NR;', `$& if (bug == ${Bug.ASSERTION}) assert(sizeof(int) == 4 || ms_address() == 0);`],
].reduce((source, [from, to]) => source.replace(from, to), `#include <assert.h>\n${readFileSync(Q_CSMA_C, 'utf8')}`);

async function playedWith(bug: number, boards = {}) {
  const folder = folderWith({ 'mac.c': PLANTED });
  const [file, record] = [join(folder, 'mac.c'), join(folder, 't')];
  const mac = { firmware: cFirmware(file), window: 2, bug };
  const { scenario, emulator } = onBoards({ network: 'line-2', mac, traffic: { rate: 0.9 }, slots: 60, boards });
  const { result } = await played(scenario, { emulator, record });
  return { scenario, result, file, record };
}

test('replay finds a bug that shows only with a 16-bit int', async () => {
  const { file, record } = await playedWith(Bug.NARROW_INT);
  const diverged = await divergenceOf(record, { name: file });
  // No queue reaches 8 packets before slot 7.
  expect(diverged).toMatchObject({ node: 'n2', what: 'frame', recorded: 'sent nothing' });
  expect(diverged.slot).toBeGreaterThanOrEqual(7);
});

test('the budget names a slow handler, and its frame is not sent late', async () => {
  const { result } = await playedWith(Bug.SLOW_HANDLER);
  const [n1, n2] = result.boards;
  expect(runWarnings(result).join()).toMatch(
    /node n1 on the emulator: ms_on_frame was late 60 times \(at worst \d{3} µs, of \d+ allowed\), which left 60 frames/,
  );
  expect([n1.lateHandlers, n1.framesSent, n2.lateHandlers, n2.mistimedFrames]).toEqual([60, 0, 0, 0]);
  const roomy = await playedWith(Bug.SLOW_HANDLER, { handlerUs: 600 });
  expect(runWarnings(roomy.result).join()).not.toContain('late');
  expect(formatRunSummary(roomy.scenario, roomy.result)).toMatch(/ms_on_frame +\d{3} µs/);
});

test('an assertion that fails on the chip ends the run with its place', async () => {
  const mac = `--mac ./mac.c --set mac.window=2 --set mac.bug=${Bug.ASSERTION}`;
  const command = `run line-2 ${mac} --board all=emulated --on-board --slots 60`;
  expect(await minislot(command, folderWith({ 'mac.c': PLANTED }))).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(
      /node n2, slot 0, at its start: on the chip, the assertion in line 45 failed: sizeof\(int\) == 4/,
    ),
  });
});

test.for([0, 1])(
  'board %i of a line reboots in mid-run and rejoins, the others go on, and the trace replays',
  async (board) => {
    const { scenario, emulator, disagreementUs } = onBoards({
      network: 'line-3',
      mac: qCsma(),
      traffic: { sink: 'n1', rate: 0.1 },
      slots: 380,
    });
    const folder = folderWith();
    const reboot = ({ index }) => index === 30 && emulator.sticks[board].reset(emulator.nowUs() + 5e5);
    const { result, air } = await played(scenario, { emulator, record: join(folder, 't') }, reboot);
    expect(result.boards.map(({ reboots, slotsOut }) => [reboots, slotsOut > 0])).toEqual(
      [0, 1, 2].map((one) => [Number(one === board), one === board]),
    );
    expect(troubleIn(result)[0]).toMatch(new RegExp(`^node n${board + 1} .*1 reboot`));
    expect(JSON.stringify(air.filter(([, slot]) => slot > 340))).toMatch(/ACK[^}]*n1|n1[^}]*ACK/);
    expect(result.endToEnd.delivered).toBeGreaterThan(result.endToEnd.generated / 3);
    expect(disagreementUs()).toBeLessThan(50);
    expect(await divergenceOf(join(folder, 't'), { name: Q_CSMA_C })).toBeNull();
  },
);

test('a board that is deaf to beacons falls silent until it has joined again', async () => {
  const { scenario, emulator, bursts } = onBoards({ network: 'line-2', mac: qCsma(), slots: 600 });
  const { chip } = emulator.sticks[1];
  const [{ hear }, quiet] = [chip, []];
  const deafen = ({ index }) => {
    if (index === 5) chip.hear = () => {};
    if (index === 250 || index === 350) quiet.push(bursts.filter(({ board }) => board === 1).length);
    if (index === 350) chip.hear = hear;
  };
  const { result, slots } = await played(scenario, { emulator }, deafen);
  expect([result.boards[1].syncLosses, quiet[1] - quiet[0]]).toEqual([1, 0]);
  expect(slots.slice(-50).flatMap(({ acknowledged }) => acknowledged).length).toBeGreaterThan(10);
});

test('one that is gone for good is named at the end, and the others have gone on', async () => {
  const { scenario, emulator } = onBoards({ network: 'line-4', mac: qCsma(), slots: 350 });
  const last = [];
  const running = played(scenario, { emulator }, (slot) => {
    if (slot.index === 10) emulator.sticks[1].reset(Infinity);
    if (slot.index >= 300) last.push(...slot.acknowledged);
  });
  await expect(running).rejects.toThrow('node n2 on the emulator: the board has stopped answering');
  expect(new Set(last)).toEqual(new Set([2]));
});

/** A host that reads and writes nothing for so long, from slot 20 on. */
async function stalled(us: number) {
  const { scenario, simulated, emulator } = onBoards({
    network: 'line-2',
    mac: qCsma(),
    traffic: { rate: 0.8 },
    slots: 150,
  });
  let endUs = 0;
  const pass = (act) => (bytes) => void emulator.after(Math.max(0, endUs - emulator.nowUs()), () => act(bytes), true);
  const openPort = async (settings, listener) => {
    const port = await emulator.openPort(settings, { ...listener, onData: pass(listener.onData) });
    return { ...port, write: pass(port.write) };
  };
  const stall = ({ index }) => {
    if (index === 20) endUs = emulator.nowUs() + us;
  };
  return [await played(scenario, { emulator, openPort }, stall), await played(simulated)];
}

test('a host that stalls for 100 ms changes nothing on the air', async () => {
  const [{ air, result }, expected] = await stalled(100_000);
  expect([air, troubleIn(result)]).toEqual([expected.air, []]);
});

test('one that stalls for longer than the arrivals last is told of', async () => {
  const [{ result }] = await stalled(1_200_000);
  expect(troubleIn(result).join()).toMatch(/node n2 [^.]*arrivals came too late/);
});

/** Either it is slow and silent, or it sends in every other slot, and in the tenth writes where a long stack would. */
function unruly(options: object, slots: number) {
  const source = `static uint8_t slots, is_slow, odd;
    extern uint16_t room_used;
    void ms_configure(ms_config *config) {
      is_slow = ms_option("isSlow", 0, 0, 1);
      odd = ms_option("odd", 0, 0, 1);
    }
    void ms_on_slot(void) {
      if (is_slow) {
        for (volatile uint16_t spin = 0; spin < 2000; spin++) {}
        return;
      }
      if (++slots % 2 == odd && ms_address() == 0) ms_send(1, 8, MS_BROADCAST, 0);
    #ifdef __AVR__
      if (ms_address() == 1 && slots == 10) *(volatile uint8_t *)(0x100 + room_used) = 0;
    #endif
    }`;
  const { scenario, emulator } = onBoards({
    network: 'line-2',
    mac: { firmware: compiled(source), ...options },
    slots,
  });
  return played(scenario, { emulator });
}

test('a late handler is named though it sends nothing', async () => {
  const { result } = await unruly({ isSlow: 1 }, 5);
  expect(runWarnings(result).join()).toMatch(/ms_on_slot was late 5 times/);
});

test.for([0, 1])('a stack that reaches the variables ends the run, whether or not a frame came last (%i)', (odd) =>
  expect(unruly({ odd }, 100)).rejects.toMatchObject({
    name: 'FirmwareError',
    message: expect.stringContaining('reached the variables'),
  }),
);

test('a run whose last piece of log is lost still ends, and tells of the gap', async () => {
  const { scenario, emulator } = onBoards({ network: 'line-2', mac: qCsma(), slots: 2 });
  const openPort = (settings, listener) => {
    const log = new LogReader();
    let slotsDone = 0;
    const pass = (payload) => {
      const { command, status, body } = parseReply(payload);
      const ends = (command === Command.LOG ? log.read(status, body) : []).filter(
        ({ type }) => type === Logged.SLOT_DONE,
      );
      slotsDone += ends.length;
      if (ends.length === 0 || slotsDone < 2) listener.onData(encodeHdlc(payload));
    };
    const decoder = new HdlcDecoder(pass, () => {});
    return emulator.openPort(
      settings,
      settings.node === 'n1' ? listener : { ...listener, onData: (bytes) => decoder.push(bytes) },
    );
  };
  emulator.after(10e6, () => emulator.onError(new Error('it hangs')), true);
  const { result } = await played(scenario, { emulator, openPort });
  expect(result.boards).toMatchObject([
    { logGaps: 0, slotsOut: 0 },
    { logGaps: 1, slotsOut: 1 },
  ]);
});
