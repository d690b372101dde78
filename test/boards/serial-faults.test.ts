import { lastValueFrom, take, toArray } from 'rxjs';
import { expect, test } from 'vitest';
import type { Desk } from '../../boards/board.js';
import type { Misbehaviour } from '../../boards/rcp/misbehaviours.js';
import { Command, Property } from '../../boards/rcp/spinel.js';
import { serialPorts } from '../../boards/serial/port.js';
import { probe } from '../../host/engine/boards/probe.js';
import { run } from '../../host/index.js';
import { bench, faultsOf, inVirtualTime, send, sleep, useVirtualTime } from '../support/rcp-bench.js';

useVirtualTime();

const [A, B] = [0, 1];

test.for<[Misbehaviour, number, string, object]>([
  ['split', B, 'sent, heard', {}],
  ['corrupt', B, 'sent, idle', { badChecksums: 1, missedFrames: 1 }],
  ['corrupt', A, 'unconfirmed, heard', { badChecksums: 1, timeouts: 1 }],
  ['drop-reply', A, 'unconfirmed, heard', { timeouts: 1 }],
  ['late-reply', A, 'unconfirmed, heard', { timeouts: 1 }],
  ['reboot', A, 'unconfirmed, idle', { reboots: 1 }],
  ['reboot', B, 'sent, idle', { reboots: 1, missedFrames: 1 }],
  ['silent-reboot', A, 'unconfirmed, idle', { reboots: 1, failedSends: 1 }],
  ['silent-reboot', B, 'sent, idle', { reboots: 1, missedFrames: 1 }],
  ['lose', B, 'sent, idle', { missedFrames: 1 }],
  ['damage', B, 'sent, busy', { damagedFrames: 1, missedFrames: 1 }],
  ['late-frame', B, 'sent, idle', { lateFrames: 1, missedFrames: 1 }],
  ['busy-channel', A, 'sent, heard', {}],
  ['old-api', A, 'sent, heard', {}],
  ['foreign', B, 'sent, heard', { foreignFrames: 1 }],
])('%s on board %i: the frame is %s, and all later ones cross', async ([how, board, outcome, faults]) => {
  const { dongles, use } = bench();
  await use(async (desk) => {
    dongles[A].onRequest = () => {
      dongles[A].onRequest = () => {};
      dongles[board].misbehave(how);
    };
    expect(await send(desk)).toBe(outcome);
    const later = new Set<string>();
    for (const endsAt = performance.now() + 400; performance.now() < endsAt; ) later.add(await send(desk));
    expect([...later]).toEqual(['sent, heard']);
    expect(faultsOf(desk)).toEqual(faults);
  });
});

test('a late reply does not answer the request that is then waiting, even when ids have gone round', async () => {
  const { dongles, use } = bench();
  /** The fault waits for the frame, since a ping could come first and take it. */
  const sendWith = (desk: Desk, how: Misbehaviour) => {
    dongles[A].onRequest = ({ property }) => {
      if (property !== Property.STREAM_RAW) return;
      dongles[A].onRequest = () => {};
      dongles[A].misbehave(how);
    };
    return send(desk);
  };
  await use(async (desk) => {
    for (let between = 0; between < 16; between++) {
      expect(await sendWith(desk, 'late-reply')).toBe('unconfirmed, heard');
      for (let count = 0; count < between; count++) await send(desk);
      expect(await sendWith(desk, 'drop-reply')).toBe('unconfirmed, heard');
      await send(desk);
    }
  });
});

test('a board that prints junk and is deaf for 2 s after its port opens is greeted until it wakes', async () => {
  const { dongles, use } = bench();
  dongles[A].onRequest = () => {
    dongles[A].onRequest = () => {};
    dongles[A].misbehave('junk');
  };
  expect(await use(send)).toBe('sent, heard');
  expect(performance.now()).toBeGreaterThan(2000);
});

test.for([
  ['sender', A, (desk: Desk) => send(desk)],
  ['listener', B, (desk: Desk) => send(desk)],
  ['idle board', B, () => sleep(60_000)],
] as const)('a %s that falls silent is named once a reboot would have ended', async ([, board, work]) => {
  const { dongles, use, opened } = bench();
  let pulledAt = 0;
  const working = use(async (desk) => {
    dongles[board].misbehave('mute');
    pulledAt = performance.now();
    for (;;) await work(desk);
  });
  await expect(working).rejects.toThrow(
    new RegExp(`node ${'ab'[board]} on /mock/\\d+: the board has stopped answering`),
  );
  expect(performance.now() - pulledAt).toBeGreaterThan(1500);
  expect(performance.now() - pulledAt).toBeLessThan(4500);
  expect(opened.map(({ isOpen }) => isOpen)).toEqual([false, false]);
});

test('a reboot in the middle of the set-up starts it over', async () => {
  const { dongles, use } = bench();
  dongles[B].onRequest = ({ property }) => {
    if (property !== Property.PHY_CHAN) return;
    dongles[B].onRequest = () => {};
    dongles[B].misbehave('reboot');
  };
  expect(await use(send)).toBe('sent, heard');
});

test('a radio that overwrites the FCS is still understood', async () => {
  const { dongles, use } = bench();
  dongles[B].misbehave('no-fcs');
  expect(await use(async (desk) => [await send(desk), await send(desk)])).toEqual(['sent, heard', 'sent, heard']);
});

test.for([
  [Property.PROTOCOL_VERSION, [5, 0], /speaks Spinel 5\.0, not 4\.x/],
  [Property.CAPS, [5, 12], /cannot send raw frames\. Flash an RCP image/],
] as const)('unfit firmware is refused, and no port stays locked', async ([property, value, message]) => {
  const { dongles, use, opened } = bench();
  dongles[B].identity.set(property, value);
  await expect(use(send)).rejects.toThrow(message);
  expect(opened.map(({ isOpen }) => isOpen)).toEqual([false, false]);
});

test('a device that never answers gets advice on baud rate and firmware', async () => {
  const { dongles, use } = bench();
  dongles[A].misbehave('mute');
  await expect(use(send)).rejects.toThrow(/does not answer at 460800 baud.*RCP firmware.*--baud/);
});

test('a forbidden port points to the dialout group', async () => {
  const binding = { open: () => Promise.reject(new Error('Error: Permission denied, cannot open /dev/null')) };
  const settings = { ...bench().scenario.boards.settings[0], port: '/dev/null' };
  await expect(serialPorts(binding)(settings, undefined)).rejects.toThrow(/node a on .*permission denied.*dialout/);
});

test('unsubscribing closes the ports, in mid-run and while they open', async () => {
  const { scenario, openPort, opened } = bench();
  await inVirtualTime(lastValueFrom(run(scenario, { openPort }).pipe(take(3))));
  await inVirtualTime(sleep(10));
  const early = run(scenario, {
    openPort: (...args) => {
      early.unsubscribe();
      return openPort(...args);
    },
  }).subscribe();
  // A run first imports the code for boards, which takes real time.
  while (!early.closed) await new Promise(setImmediate);
  await inVirtualTime(sleep(10));
  expect(opened.map(({ isOpen }) => isOpen)).toEqual([false, false, false, false]);
});

test('the serial line carries one request for each frame, and nothing for silent mini-slots', async () => {
  const { scenario, openPort, dongles } = bench({ slots: 30, mac: { window: 1000 }, traffic: 'saturated' });
  const requests: number[][] = [];
  for (const dongle of dongles) dongle.onRequest = ({ command, property }) => requests.push([command, property]);
  const slots = await inVirtualTime(lastValueFrom(run(scenario, { openPort }).pipe(toArray())));
  const frames = slots.reduce((total, slot) => total + slot.frames, 0);
  const firstSend = requests.findIndex(([, property]) => property === Property.STREAM_RAW);
  expect(requests.slice(firstSend, firstSend + frames)).toEqual(
    new Array(frames).fill([Command.SET, Property.STREAM_RAW]),
  );
  expect(requests.slice(firstSend + frames).filter(([, property]) => property !== Property.PHY_ENABLED)).toEqual([]);
});

test('probe measures the rate of a clock that wraps meanwhile', async () => {
  const { dongles, use } = bench();
  dongles[A].clockOffsetUs = 2 ** 32 - 500_000;
  const { clock } = await use(probe);
  expect(clock.timeUs).toBeGreaterThan(2 ** 32);
  expect(Math.abs(clock.errorPpm)).toBeLessThan(50);
});
