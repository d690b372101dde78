// What replay and export must not pass over.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { buildScenario, run } from '../../../host/index.js';
import { ChunkFile } from '../../../host/trace/chunk-file.js';
import { replay } from '../../../host/trace/replay/replay.js';
import { TraceFile } from '../../../host/trace/trace-file.js';
import { folderWith, minislot, ROOT } from '../../support/cli.js';
import { inProcess } from '../../support/in-process.js';
import { all } from '../../support/traces.js';
import { TWO, turns } from '../../support/turns.js';

const TDMA = readFileSync(join(ROOT, 'examples/tdma.ts'), 'utf8');

test('replay compares sleep, and names a default that the trace overrides', async () => {
  const folder = folderWith({
    'mac.ts': TDMA,
    'awake.ts': TDMA.replace(/radio\.sleep\(.*/, ''),
    'split.ts': TDMA.replace('radio.sleep(', 'radio.sleep(2); radio.sleep('),
    'wider.ts': TDMA.replace('default: 4', 'default: 5'),
  });
  await inProcess('run hidden-terminal --mac ./mac.ts --slots 50 --record t.trace', folder);
  const replayed = (flags: string) => inProcess(`replay t.trace --speed max --mac ${flags}`, folder);
  expect(await replayed('./split.ts')).toMatchObject({ status: 0, stderr: '' });
  expect(await replayed('./awake.ts')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/slot 0, phase 1 .*recorded: asleep\n +actual: +awake/s),
  });
  expect(await replayed('./wider.ts')).toMatchObject({
    stdout: expect.stringContaining("did as recorded, with the trace's size."),
    stderr: expect.stringContaining(
      "sets mac.size to 4, in place of the default, 5. For the firmware's, add --set mac.size=5",
    ),
  });
  expect(await replayed('./wider.ts --set mac.size=5')).toMatchObject({ status: 1, stderr: '' });
});

test('a range that starts after a reboot has the power-on state in every chain', async () => {
  const mac = {
    ...turns({ boot: (radio) => void Object.assign(radio.memory, { spare: 1 + radio.below(99) }) }),
    depth: () => 3,
  };
  const scenario = buildScenario({ ...TWO, mac, slots: 40, faults: [{ kind: 'reboot', node: 's1', at: 20 }] });
  const path = join(folderWith(), 't.trace');
  const slots = await all(run(scenario, { record: path, memory: true }));
  expect(new Set(slots.map(({ memory }) => memory.nodes[0].spare)).size).toBe(1);
  const trace = new TraceFile(path);
  const spares = [];
  const create = (radio, options) => {
    const inner = mac.create(radio, options);
    return { ...inner, onSlot: () => void [inner.onSlot(), radio.address === 0 && spares.push(radio.memory.spare)] };
  };
  const replayed = await all(
    replay(trace, { ...scenario, mac: { ...scenario.mac, firmware: { ...mac, create } } }, { from: 21 }),
  );
  expect([replayed.length, replayed.at(-1).diverged, [...new Set(spares)]]).toEqual([
    19,
    undefined,
    [slots[0].memory.nodes[0].spare],
  ]);
});

test.for([
  [50, '--run 1 --to 49 reads what comes before, and --run 3 --from 0 reads what comes after'],
  [9000, /--run 1 --to 8999 reads what comes before, and --run 2 --from \d+ reads what comes after/],
] as const)(
  'a damaged head at the start of a run of %i slots is refused, with a way round that works',
  async ([slots, advice]) => {
    const folder = folderWith();
    await inProcess(`run ring-9 --slots ${slots} --runs 3 --record t.trace`, folder);
    const path = join(folder, 't.trace');
    const [file, bytes] = [new ChunkFile(path), readFileSync(path)];
    bytes[file.list().find(({ head }) => head.run === 1).start + 6] ^= 1;
    file.close();
    writeFileSync(path, bytes);
    const { status, stderr } = await minislot('export t.trace out.csv --run 2', folder);
    expect([status, stderr]).toEqual([2, expect.stringMatching(advice)]);
    for (const [flags, run] of stderr.matchAll(/--run (\d) --\w+ \d+/g)) {
      expect((await inProcess(`replay t.trace --speed max ${flags}`, folder)).status, `run ${run}`).toBe(0);
    }
    expect((await (slots === 50 ? minislot : inProcess)('replay t.trace --speed max --run 1', folder)).status).toBe(0);
  },
);

test.for([
  ['turn', false, 'frame'],
  ['spare', true, 'memory'],
] as const)('replay from slot 0 does not overwrite the %s that create leaves', async ([cell, comparesMemory, what]) => {
  const scenarioWith = (value: number) =>
    buildScenario({
      ...TWO,
      slots: 30,
      mac: turns({ boot: ({ memory }) => void Object.assign(memory, { [cell]: value }) }),
    });
  const path = join(folderWith(), 't.trace');
  await all(run(scenarioWith(0), { record: path }));
  const divergence = async (value: number) =>
    (await all(replay(new TraceFile(path), scenarioWith(value), { comparesMemory }))).at(-1).diverged?.what;
  expect([await divergence(0), await divergence(1)]).toEqual([undefined, what]);
});
