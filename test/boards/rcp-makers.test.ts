// What makers' images and bridges are known to do, as their own drivers show.
import { expect, test } from 'vitest';
import { Command, Property } from '../../boards/rcp/spinel.js';
import { boardWarnings } from '../../host/engine/boards/board-warnings.js';
import { findAndProbe, probe } from '../../host/engine/boards/probe.js';
import { bench, faultsOf, inVirtualTime, send, sleep, useVirtualTime } from '../support/rcp-bench.js';

useVirtualTime();

const [A, B] = [0, 1];
const reportsOf = (desk) => desk.boards.map((board) => board.report());

async function sendMany(desk, count: number): Promise<string[]> {
  const outcomes = [];
  while (outcomes.length < count) outcomes.push(await send(desk));
  return outcomes;
}

test('on a radio that passes no FCS, a foreign frame before our first is foreign, and probe counts it', async () => {
  const { dongles, use } = bench();
  for (const dongle of dongles) dongle.misbehave('no-fcs');
  await use(async (desk) => {
    dongles[A].onRequest = ({ property }) => property === Property.STREAM_RAW && dongles[B].misbehave('foreign');
    expect(await sendMany(desk, 1)).toEqual(['sent, heard']);
    expect(faultsOf(desk)).toEqual({ foreignFrames: 1 });
    dongles[A].misbehave('foreign');
    expect((await probe(desk)).foreignFrames).toBe(1);
  });
});

test('a frame that is reported twice counts once', async () => {
  const { dongles, use } = bench();
  dongles[B].misbehave('duplicate');
  await use(async (desk) => {
    await sendMany(desk, 20);
    await sleep(5);
    expect([reportsOf(desk)[B].framesReceived, faultsOf(desk)]).toEqual([20, {}]);
  });
});

const HANGS = [
  ['hang-send', A, /node a on \S+: its sends keep failing, and a reset did not help/],
  ['refuse-send', A, /node a on \S+: its sends keep failing, and a reset did not help/],
  ['hollow-send', A, /node a on \S+: b no longer hears it, and a reset did not help/],
  ['deaf', B, /node a on \S+: b no longer hears it, and a reset did not help/],
] as const;

test.for(HANGS)('%s is ended by a reset, and the warning names the board', async ([how, board]) => {
  const { dongles, use } = bench();
  await use(async (desk) => {
    await sendMany(desk, 30);
    dongles[board].misbehave(how);
    expect((await sendMany(desk, 30)).slice(10)).toEqual(new Array(20).fill('sent, heard'));
    expect(reportsOf(desk)[board]).toMatchObject({ restarts: 1, reboots: 0 });
    expect(boardWarnings(reportsOf(desk))).toContainEqual(
      expect.stringMatching(new RegExp(`^node ${'ab'[board]} on .* may have changed the figures: .*1 restart`)),
    );
  });
});

test.for(HANGS)('%s that outlasts a reset loses the board', async ([how, board, message]) => {
  const { dongles, use } = bench();
  const running = use(async (desk) => {
    await sendMany(desk, 30);
    for (const fault of [how, 'stays-hung'] as const) dongles[board].misbehave(fault);
    await sendMany(desk, 200);
  });
  await expect(running).rejects.toThrow(message);
});

test('a link that loses every other frame is no reason for a reset, and its losses are counted', async () => {
  const { dongles, use } = bench();
  await use(async (desk) => {
    for (let count = 0; count < 400; count++) {
      // With bursts of ten, too.
      if (count % 2 === 1 || count % 100 >= 90) dongles[B].misbehave('lose');
      await send(desk);
    }
    expect(faultsOf(desk)).toEqual({ missedFrames: 220 });
  });
});

test('a reboot of 1.5 s is waited for, at the start and in mid-run', async () => {
  const { dongles, use } = bench();
  dongles[B].misbehave('slow-boot');
  await use(async (desk) => {
    dongles[B].misbehave('reboot');
    expect((await sendMany(desk, 5)).slice(2)).toEqual(new Array(3).fill('sent, heard'));
    expect(reportsOf(desk)[B].reboots).toBe(1);
  });
});

test.for([
  [3000, 'sent, heard'],
  [Infinity, expect.stringMatching(/node a on .*left the bus at the reset, and has not come back.*by-id/)],
] as const)('a port that leaves the bus at our reset for %d ms', async ([ms, outcome]) => {
  const { dongles, bridges, use } = bench();
  dongles[A].onRequest = ({ command }) => command === Command.RESET && bridges[A].vanish(ms);
  expect(await use(send).catch(({ message }) => message)).toEqual(outcome);
});

test('a port that comes back just as the time for a boot ends is asked again', async () => {
  const { dongles, bridges, use } = bench({ boards: { timeoutMs: 1000 } });
  dongles[A].onRequest = ({ command }) => command === Command.RESET && bridges[A].vanish(3700);
  expect(await use(send)).toBe('sent, heard');
});

test('a port that goes at any other time is named at once', async () => {
  const { bridges, use } = bench();
  let goneAt = 0;
  const running = use(() => {
    goneAt = performance.now();
    bridges[A].vanish(500);
    return sleep(10_000);
  });
  await expect(running).rejects.toThrow(/node a on .*the port has gone/);
  expect(performance.now() - goneAt).toBeLessThan(1000);
});

test.for([
  ['multi-pan', /node b on .*multi-PAN image.*Flash/],
  ['dies-at-reset', /node b on .*answered, but did not come back from a reset/],
] as const)('%s is named as such', async ([how, message]) => {
  const { dongles, use } = bench();
  dongles[B].misbehave(how);
  await expect(use(send)).rejects.toThrow(message);
});

test('a power that is refused gets a warning', async () => {
  const { dongles, use } = bench({ boards: { power: -8 } });
  dongles[B].misbehave('fixed-power');
  expect(boardWarnings(await use(async (desk) => reportsOf(desk)))).toEqual([
    expect.stringMatching(/^node b on .* refuses a power of -8 dBm/),
  ]);
});

const heldInReset = ({ dtr, rts }) => !dtr && !rts;

test('DTR and RTS are released for a silent board only, and low latency is asked for', async () => {
  const { bridges, use } = bench();
  bridges[A].passes = heldInReset;
  bridges[B].passes = ({ dtr }) => dtr;
  await use(async (desk) => {
    expect(await send(desk)).toBe('sent, heard');
    expect(bridges.map(({ lines }) => lines)).toMatchObject([
      { dtr: false, rts: false, lowLatency: true },
      { dtr: true, lowLatency: true },
    ]);
    expect(boardWarnings(reportsOf(desk))).toEqual([expect.stringMatching(/^node a .*,dtr=false,rts=false/)]);
  });
});

test('lines that the user has set are set at once, and never changed', async () => {
  const released = bench({ boards: { dtr: false, rts: false } });
  released.bridges[A].passes = heldInReset;
  expect([await released.use(send), performance.now() < 500]).toEqual(['sent, heard', true]);
  const held = bench({ boards: { rts: true } });
  held.bridges[A].passes = heldInReset;
  await expect(held.use(send)).rejects.toThrow('does not answer');
});

test('probe finds the baud rate and the lines, and gives the spec', async () => {
  const { bridges, scenario, openPort, specs } = bench();
  bridges[A].passes = (lines, baud) => heldInReset(lines) && baud === 921_600;
  const found = await inVirtualTime(findAndProbe(scenario.boards.settings[A], { openPort, triesOtherBauds: true }));
  expect(found.spec).toBe(`${specs[A]},baud=921600,dtr=false,rts=false`);
});

test.for([
  ['its end', async () => {}, /^no error$/],
  ['an error of the caller', () => Promise.reject(new Error('mine')), /^mine$/],
  [
    'the loss of another board',
    (bridges) => sleep(bridges[B].vanish(Infinity) ?? 1000),
    /^node b on .*the port has gone/,
  ],
] as const)('the radio is left off after %s', async ([, end, cause]) => {
  const { dongles, bridges, use } = bench();
  let wasListening = false;
  const error = await use(() => {
    wasListening = dongles[A].isListening;
    return end(bridges);
  }).catch(({ message }) => message);
  expect(error ?? 'no error').toMatch(cause);
  expect([wasListening, dongles[A].isListening]).toEqual([true, false]);
});

test('lines that had to be released are released again on a port that comes back', async () => {
  const { dongles, bridges, use } = bench();
  bridges[A].passes = heldInReset;
  dongles[A].onRequest = ({ command }) => command === Command.RESET && bridges[A].vanish(200);
  expect(await use(send)).toBe('sent, heard');
});
