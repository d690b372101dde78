import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, MAIN, minislot, startNode } from '../../support/cli.js';
import { inProcess } from '../../support/in-process.js';

/** It counts fractions, breaks an invariant, and can throw. The first thread waits until a helper has played a slot. */
const MAC = `
import { existsSync, writeFileSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import { defineMac, Kind, SlotLayout, word } from 'minislot/hal';
let hasBegun = false;
export default defineMac({
  name: 'mine',
  options: { waits: { type: 'flag', default: false }, throwsAt: { type: 'integer', default: 0, min: 0, max: 1e6 } },
  memory: { draw: word('slot') },
  counters: ['share'],
  invariants: { small: (nodes) => nodes[0].memory.draw < 99_000 },
  layout: () => new SlotLayout(0),
  create: (radio, { waits, throwsAt }) => ({
    onSlot() {
      if (!isMainThread && !hasBegun) { hasBegun = true; writeFileSync('helped', ''); console.error('helping'); }
      if (isMainThread && waits && !existsSync('helped')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      radio.memory.draw = radio.below(100_000);
      if (radio.memory.draw < throwsAt) throw new Error('unlucky');
      radio.count('share', radio.memory.draw / 7);
      if (radio.linkCount === 0 || radio.queueLength(0) === 0) return radio.sleep(radio.below(2));
      if (radio.chance(0.05)) radio.drop(0);
      else if (radio.chance(0.5)) radio.sendPacket(0, 0);
    },
    onTimer() {},
    onBusy() {},
    onFrame(phase, frame) {
      if (frame.destination !== radio.address) return;
      if (frame.kind === Kind.ACK) return void radio.acknowledge(frame);
      radio.deliver(frame);
      radio.send(phase + 1, Kind.ACK, frame.source, frame.value);
    },
  }),
});`;
const RUN = 'run line-4 --sink n1 --load 0.2 --mac ./mac.mjs --set energy=cc2420 --set traffic.queueLimit=3 --json';

async function bothWays(flags: string) {
  const folders = [1, 2].map(() => folderWith({ 'mac.mjs': MAC }));
  const alone = await inProcess(`${RUN} ${flags} --workers 1`, folders[0]);
  const shared = await minislot(`${RUN} ${flags} --workers 3 --set mac.waits=true`, folders[1]);
  expect(folders.map((folder) => existsSync(join(folder, 'helped')))).toEqual([false, true]);
  return [alone, shared];
}

test('runs on several threads give the JSON of one thread', async () => {
  const [alone, shared] = (await bothWays('--runs 131 --slots 150')).map(({ stdout }) => {
    const { timing: _, scenario: __, ...result } = JSON.parse(stdout);
    return result;
  });
  expect(JSON.stringify(shared)).toBe(JSON.stringify(alone));
  expect(Object.keys(alone)).toEqual(
    expect.arrayContaining(['counters', 'brokenInvariants', 'flows', 'energy', 'givenUp']),
  );
});

test("of several runs that throw, the earliest one's error is given", async () => {
  const [alone, shared] = await bothWays('--runs 40 --slots 500 --set mac.throwsAt=20');
  const errorOf = ({ status, stderr }) => [status, /node .*unlucky/.exec(stderr)[0]];
  expect(errorOf(shared)).toEqual(errorOf(alone));
  expect(alone.status).toBe(2);
});

test('Ctrl-C ends the helpers, and gives the result so far', async () => {
  const args = `${RUN} --runs 4 --slots 1e9 --workers 2`.split(' ');
  const [child, ended] = startNode([MAIN, ...args], folderWith({ 'mac.mjs': MAC }));
  for (let said = ''; !said.includes('helping'); ) said += await once(child.stderr, 'data');
  child.kill('SIGINT');
  const { status, stdout } = await ended;
  expect([status, JSON.parse(stdout).interrupted, JSON.parse(stdout).slotsRun > 0]).toEqual([130, true, true]);
});

test('--workers says when it changes nothing', async () => {
  const { stderr } = await inProcess('run ring-9 --slots 5 --runs 2 --workers 2 --log');
  expect(stderr).toMatch(/--workers changes nothing here, since with --log/);
});
