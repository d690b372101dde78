// What every medium must do. MINISLOT_BOARDS="SPEC SPEC SPEC" adds three real boards, all in range.

import { lastValueFrom, toArray } from 'rxjs';
import { describe, expect, type TestContext, test } from 'vitest';
import type { PortOpener } from '../../boards/serial/port.js';
import { BROADCAST, Kind } from '../../hal/frame.js';
import { Air, BUSY, IDLE, SENDING } from '../../hal/runtime/air.js';
import { packFrame } from '../../hal/runtime/packed-frame.js';
import { Setting } from '../../hal/runtime/tuner.js';
import { withDesk } from '../../host/engine/boards/with-desk.js';
import { surroundingsOf } from '../../host/engine/surroundings.js';
import { buildScenario, run, type ScenarioInput } from '../../host/index.js';
import { boardsFor, onMockBinding, onPseudoTerminals, PATIENT } from '../support/dongles.js';
import hopper from '../support/hopper.js';

type Rig = { specs: string[]; openPort?: PortOpener };

const BOARDS: Record<string, (context: TestContext) => Rig | Promise<Rig>> = {
  'the mock binding': () => onMockBinding(3),
  'emulated boards': () => ({ specs: ['emulated', 'emulated', 'emulated'] }),
  'pseudo-terminals': (context) => onPseudoTerminals(context, 3),
};
const realBoards = process.env.MINISLOT_BOARDS?.split(' ');
if (realBoards) BOARDS['real ports'] = () => ({ specs: realBoards });
const MEDIA: typeof BOARDS = { 'the simulated bus': () => ({ specs: [] }), ...BOARDS };

const links = (...pairs: string[]) => pairs.map(([from, to]) => ({ from, to }));
const LINE = { links: links('ab', 'cb') };
const TRIANGLE = { links: links('ab', 'bc', 'ca') };
const RTD = packFrame(Kind.RTD, BROADCAST, 0);

function onBoards(input: ScenarioInput, { specs }: Rig, names = ['a', 'b', 'c'], mask = true) {
  return buildScenario({
    ...input,
    boards: {
      nodes: boardsFor(names.slice(0, specs.length), specs),
      mask,
      ...(specs[0] === 'emulated' ? {} : PATIENT),
    },
  });
}

/** What each node observes in each phase, given its senders. `tunings` gives each node's channel, from the PHY's first. */
async function observe(
  rig: Rig,
  network: ScenarioInput['network'],
  phases: number[][],
  frame = RTD,
  mask = true,
  tunings: number[][] = [],
) {
  const scenario = onBoards({ network }, rig, undefined, mask);
  const play = async (desk?) => {
    const { medium } = surroundingsOf(scenario, 0, desk);
    const air = new Air(scenario.nodes.length, scenario.channels.home);
    const observed: number[][] = [];
    for (const senders of phases) {
      for (const [node, offset] of tunings[observed.length]?.entries() ?? [])
        air.tuner.set(node, 0, Setting.TUNE, [...scenario.channels.all][offset]);
      for (const sender of senders) air.transmit(sender, frame);
      // Boards must keep the channels apart by themselves.
      await medium.carry(air, desk ? air : air.signals);
      observed.push([...air.observed]);
      air.clear();
    }
    return observed;
  };
  return scenario.boards ? withDesk(scenario.boards.settings, { ...rig, hears: scenario.boards.hears }, play) : play();
}

async function schedule(scenario, openPort?: PortOpener) {
  const slots = await lastValueFrom(run(scenario, { openPort, memory: true }).pipe(toArray()));
  return slots.map(({ boards: _, active, delivered, acknowledged, ...slot }) => ({
    ...slot,
    links: [active, delivered, acknowledged].map((list) => list.toSorted()),
  }));
}

describe.each(Object.entries(MEDIA))('%s', (_, rigFor) => {
  test('a lone frame reaches all who hear its sender, and leaves nothing for the next phase', async (context) => {
    expect(await observe(await rigFor(context), TRIANGLE, [[0], [2], []])).toEqual([
      [SENDING, 0, 0],
      [2, 2, SENDING],
      [IDLE, IDLE, IDLE],
    ]);
  });

  test('two frames are busy to a listener, and a sender observes nothing', async (context) => {
    expect(await observe(await rigFor(context), TRIANGLE, [[0, 1], [0, 1, 2], [1]])).toEqual([
      [SENDING, SENDING, BUSY],
      [SENDING, SENDING, SENDING],
      [1, SENDING, 1],
    ]);
  });

  test('hidden terminals do not hear each other, and collide between them', async (context) => {
    expect(await observe(await rigFor(context), LINE, [[0], [0, 2]])).toEqual([
      [SENDING, 0, IDLE],
      [SENDING, BUSY, SENDING],
    ]);
  });

  test('a DATA frame with bytes that need escaping crosses, for more phases than a stamp counts', async (context) => {
    const phases = Array.from({ length: 260 }, () => [0]);
    const observed = await observe(await rigFor(context), TRIANGLE, phases, packFrame(Kind.DATA, 1, 0x7e));
    expect(observed).toEqual(phases.map(() => [SENDING, 0, 0]));
  });

  test('a frame is heard, and collides, only on its own channel', async (context) => {
    const rig = await rigFor(context);
    const tunings = [
      [1, 1, 0],
      [1, 1, 2],
      [2, 1, 0],
      [1, 1, 1],
      [0, 0, 0],
    ];
    const phases = [[0], [0, 2], [0, 2], [0, 2], [2]];
    expect(await observe(rig, TRIANGLE, phases, RTD, true, tunings)).toEqual([
      [SENDING, 0, IDLE],
      [SENDING, 0, SENDING],
      [SENDING, IDLE, SENDING],
      [SENDING, BUSY, SENDING],
      [2, 2, SENDING],
    ]);
  });
});

// The simulated bus is what these are held against.
describe.each(Object.entries(BOARDS))('%s', (_, rigFor) => {
  test('firmware that hops, and adds up the payloads that it gets, keeps the simulated memories', async (context) => {
    const rig = await rigFor(context);
    const phy = rig.specs.some((spec) => !spec.startsWith('rcp')) ? 'cc1101' : '802.15.4';
    const mac = { firmware: hopper, first: phy === 'cc1101' ? 0 : 24 };
    const input = { network: TRIANGLE, mac, phy, traffic: { rate: 0.2 }, slots: 60 } as const;
    const expected = await schedule(buildScenario(input));
    expect(expected.at(-1).memory.nodes.map(({ sums }) => sums[0] > 0 && sums[1] > 0)).toEqual([true, true, true]);
    expect(await schedule(onBoards(input, rig), rig.openPort)).toEqual(expected);
  });

  const MACS = [
    { name: 'q-csma', window: 3 },
    { name: 'd-ms', window: 3, burst: 2 },
    { name: 'd-gms', window: 2 },
    { name: 'hybrid', window: 2, frameWindow: 2, threshold: 2 },
    { name: 'interleaved', window: 2, frameWindow: 2, depth: 3 },
    { name: 'sticky', window: 2, rounds: 2, firstLength: 2, depth: 3 },
  ];

  test.for(MACS)('$name keeps the simulated schedule, slot for slot', async (mac, context) => {
    const rig = await rigFor(context);
    const input = { network: { links: links('ab', 'cb', 'bc') }, mac, traffic: { rate: 0.35 }, slots: 80 };
    const expected = await schedule(buildScenario(input));
    expect(expected.filter(({ links }) => links[2].length > 0).length).toBeGreaterThan(20);
    expect(await schedule(onBoards(input, rig), rig.openPort)).toEqual(expected);
  });

  test('so does a mix of boards and simulated nodes, on a lossy channel and over two runs', async (context) => {
    const rig = await rigFor(context);
    const channel = { loss: 0.05, miss: 0.05 };
    const input = { network: 'mesh-10x10', mac: MACS[0], traffic: { load: 0.1 }, channel, slots: 40, runs: 2 };
    const mixed = onBoards(input, rig, ['r5c5', 'r5c6', 'r6c6']);
    expect(await schedule(mixed, rig.openPort)).toEqual(await schedule(buildScenario(input)));
  });
});

test('without the mask, boards hear whatever they receive', async () => {
  expect(await observe(onMockBinding(3), LINE, [[0]], RTD, false)).toEqual([[SENDING, 0, 0]]);
});
