import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { testNetwork } from 'minislot/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { buildScenario } from '../../../host/index.js';
import { checkFeatures, FEATURES } from '../../../host/scenario/features.js';
import { scenarioSchema } from '../../../host/scenario/schema.js';
import { folderWith } from '../../support/cli.js';
import { inProcess } from '../../support/in-process.js';
import { ONE_WAY, TWO } from '../../support/turns.js';

/** Whatever reads a scenario takes these into account, or has no use for them. */
const BASIC = {
  '': '$schema network mac traffic channel phy level slots runs seed',
  network: 'preset mesh conflicts links positions nodes channel minDelivery hears',
  traffic: 'file pattern rate load perSecond meanBurst backlog queueLimit payloadBytes',
  channel: '',
};

test('every key of a scenario is basic, or belongs to a feature', () => {
  const claimed = new Set(Object.values(FEATURES).flatMap(({ keys }) => keys));
  const unclaimed = Object.entries(BASIC).flatMap(([section, basic]) => {
    const schema = section ? scenarioSchema.shape[section] : scenarioSchema;
    return Object.keys(schema.shape ?? schema.unwrap().shape)
      .filter((key) => !basic.split(' ').includes(key))
      .map((key) => (section ? `${section}.${key}` : key))
      .filter((key) => !claimed.has(key));
  });
  expect(unclaimed).toEqual([]);
});

test('a feature that a consumer does not list is refused', () => {
  const consumer = { name: 'the new tool', honours: [], leavesOut: [], consequence: '' };
  expect(checkFeatures(buildScenario(TWO), consumer)).toEqual([]);
  expect(() => checkFeatures(buildScenario({ ...TWO, energy: 'cc2420' }), consumer)).toThrow(
    'the new tool cannot honour energy',
  );
});

const LOSSY = { ...ONE_WAY, delivery: [...ONE_WAY.delivery, { from: 's1', to: 'r1', ratio: 0.3 }] };

test.for([
  ['run in.json --mac mws', 'link level leaves out delivery ratios below 1 and one-way hearing'],
  ['sweep in.json --mac d-gms,mws', 'link level leaves out delivery ratios below 1'],
  ['inspect in.json', 'the capacity leaves out delivery ratios below 1 and one-way hearing'],
  ['run in.json --board s1=emulated --board r1=emulated --slots 1', 'between two boards leaves out delivery ratios'],
])('%s says what it leaves out', async ([command, warning]) => {
  const folder = folderWith({ 'in.json': JSON.stringify({ network: LOSSY, slots: 100 }) });
  expect(await inProcess(command, folder)).toMatchObject({ status: 0, stderr: expect.stringContaining(warning) });
  if (command.startsWith('sweep'))
    expect(readFileSync(join(folder, 'sweep-results/report.html'), 'utf8')).toContain(warning);
});

test.for<[object, string?]>([
  [{ kind: 'reboot', node: 's1', at: 3000 }, 'it begins in slot 3000, and the last is 2999'],
  [{ kind: 'reboot', node: 's1', at: 2999 }],
  [{ kind: 'loss', from: 's1' }, 'its loss and miss are both 0'],
  [{ kind: 'loss', from: 's1', to: 'r2', loss: 1 }, '"r2" does not hear "s1"'],
  [{ kind: 'loss', from: 's2', to: 'r1', loss: 1 }],
  [{ kind: 'link-down', from: 's1', to: 's1' }, 'does not hear itself'],
  [{ kind: 'bursty-loss', badLoss: 0 }, 'both 0'],
  [{ kind: 'false-carrier', chance: 0 }, 'its chance is 0'],
  [{ kind: 'jammer', nodes: [] }, 'is empty'],
  [{ kind: 'drift', ppm: 40, resyncEvery: 10 }, 'within the guard time'],
  [{ kind: 'drift', ppm: 40, resyncEvery: 100 }],
])('the fault %j is idle for this reason: %s', ([fault, reason]) => {
  const { warnings } = buildScenario({ ...TWO, faults: [fault] });
  expect(warnings).toEqual(
    reason ? [expect.stringMatching(new RegExp(`^scenario: faults\\[0]: .*never act.*${reason}`))] : [],
  );
});

test('the test kit prints the warnings of a scenario, and of a fault that is added', () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  testNetwork({ ...TWO, faults: [{ kind: 'loss' }] }).addFault({ kind: 'link-down', from: 's1', to: 'r2' });
  expect(warn.mock.calls.flat()).toEqual([expect.stringContaining('faults[0]'), expect.stringContaining('addFault')]);
});
