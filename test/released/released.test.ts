// What users rely on. results.jsonl came from release 0.1.0: a line changes only if its result was wrong.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { lastValueFrom } from 'rxjs';
import { expect, test } from 'vitest';
import { loadScenario, run, summarize } from '../../host/index.js';
import { folderWith, minislot, ROOT } from '../support/cli.js';
import { SCENARIOS } from './scenarios.js';

const HERE = import.meta.dirname;
const RESULTS = new Map<string, object>(
  readFileSync(join(HERE, 'results.jsonl'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line)),
);

/** The command is a build of its own. These take it through both levels, threads, faults, a radio model and files. */
const BY_COMMAND = [
  'hybrid at node level',
  'mws at link level',
  'all faults under interleaved',
  'log-distance',
  'a K7 trace',
  "a user's MAC",
];

async function jsonOf(name: string, folder: string): Promise<string> {
  if (BY_COMMAND.includes(name)) return (await minislot('run scenario.json --json', folder)).stdout;
  const scenario = await loadScenario(join(folder, 'scenario.json'));
  return JSON.stringify(await lastValueFrom(run(scenario).pipe(summarize(scenario))));
}

test('every released result still has its scenario', () => {
  expect(Object.keys(SCENARIOS)).toEqual(expect.arrayContaining([...RESULTS.keys(), ...BY_COMMAND]));
});

test.for(Object.keys(SCENARIOS))('%s gives the released JSON', async (name) => {
  const folder = folderWith({ 'scenario.json': JSON.stringify(SCENARIOS[name]) });
  for (const file of ['site.k7', 'sleepy.ts']) cpSync(join(HERE, file), join(folder, file));
  const { timing: _, ...result } = JSON.parse(await jsonOf(name, folder));
  expect(result).toEqual(RESULTS.get(name));
});

/** Values, and then types. A name may be added on purpose, and never taken away. */
const EXPORTS = {
  '.': [
    'BoardError FirmwareError InputError buildScenario fastClock loadScenario openTrace realTimeClock run summarize virtualClock',
    'BoardReport Clock FaultInput PhaseEvent RealTimeClock RunOptions RunResult Scenario ScenarioInput Slot Trace VirtualClock',
  ],
  './hal': [
    'BROADCAST Kind NO_LINK Role SlotLayout bit bytes defineMac word words',
    'Firmware Frame Mac Memory OptionSpec OptionSpecs Options Radio',
  ],
  './testing': [
    'assertDelivery assertEndToEnd assertInvariants assertNoConflicts assertNoStarvation assertSafe assertStableQueues cFirmware testNetwork testNode verify',
    'Snapshot TestNetwork TestNode Verdict VerifyOptions',
  ],
};
const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

test('the package has its released entry points', () => {
  expect(Object.keys(manifest.exports)).toEqual([...Object.keys(EXPORTS), './scenario.schema.json', './package.json']);
});

test.for(Object.entries(EXPORTS))('%s exports what it did', async ([entry, lists]) => {
  const [values, types] = lists.map((list) => list.split(' '));
  const { default: code, types: declarations } = manifest.exports[entry];
  expect(Object.keys(await import(join(ROOT, code))).sort()).toEqual(values.toSorted());
  const declared = [...readFileSync(join(ROOT, declarations), 'utf8').matchAll(/\{([^}]*)\}/g)].flatMap(([, names]) =>
    names.match(/\b(?!type\b)\w+/g),
  );
  expect(declared.sort()).toEqual([...values, ...types].sort());
});
