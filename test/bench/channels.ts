// What faults, radio models, TSCH, recording and workers cost, beside Q-CSMA on the plain bus.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compare, measure, rateOf, scratchFolder } from './command.js';

const folder = scratchFolder();
const ROUNDS = 3;
const PLAIN = 'run mesh-10x10 --load 0.08';

function runOf(scenario: object): string {
  const file = join(folder, 'scenario.json');
  writeFileSync(file, JSON.stringify({ traffic: { load: 0.08 }, ...scenario }));
  return `run ${file}`;
}

/** A square of nodes 55 m apart, where each decodes its four neighbours. */
function site(side: number, radio = {}) {
  const places = Array.from({ length: side ** 2 }, (_, node) => [
    `n${node}`,
    [55 * (node % side), 55 * Math.floor(node / side)],
  ]);
  return { network: { positions: Object.fromEntries(places) }, radio: { model: 'log-distance', ...radio } };
}

const row = (what: string, found: string, target = '') => console.log(`| ${what} | ${found} | ${target} |`);
const percent = (ratio: number) => `${Number((100 * ratio).toPrecision(2))}%`;
const shareOf = (command: string, slots: number) =>
  percent(
    compare(
      () => rateOf(command, slots),
      () => rateOf(PLAIN, 60_000),
      ROUNDS,
    )[2],
  );

console.log('| Measure | Found | Target |\n|---|---|---|');
const { links } = measure(`${PLAIN} --slots 1`).report;
const [{ from, to }] = links;
const FAULTS = {
  '`loss`': { kind: 'loss', loss: 0.05, miss: 0.01 },
  '`bursty-loss`': { kind: 'bursty-loss' },
  '`link-down`': { kind: 'link-down', from, to },
  '`drift`': { kind: 'drift', ppm: 40, resyncEvery: 30 },
  '`die`': { kind: 'die', node: from },
  '`jammer` at two nodes': { kind: 'jammer', nodes: [from, to], on: 1, off: 1 },
  '`false-carrier` at all nodes': { kind: 'false-carrier', chance: 0.001 },
};
for (const [name, fault] of Object.entries(FAULTS))
  row(`${name}, 100 nodes`, shareOf(runOf({ network: 'mesh-10x10', faults: [fault] }), 40_000), '50%');

for (const [side, slots] of [
  [10, 20_000],
  [32, 400],
  [50, 60],
  [71, 12],
  [100, 3],
])
  row(`\`log-distance\`, ${side ** 2} nodes`, shareOf(runOf(site(side)), slots), side === 50 ? '1.2%' : '');
for (const [side, slots, target] of [
  [10, 25_000, '25%'],
  [100, 300, '15%'],
] as const) {
  for (const faults of [[], [{ kind: 'bursty-loss' }]]) {
    const command = runOf({ ...site(side, { floor: -110 }), faults });
    const { megabytes } = measure(`${command} --slots ${slots}`);
    const what = `The same with \`floor: -110\`${faults.length ? ' and `bursty-loss`' : ''}, ${side ** 2} nodes`;
    row(what, `${shareOf(command, slots)}, ${megabytes} MB`, `${target}, 400 MB`);
  }
}

function nodeSlotsOf(command: string, nodes: number, slots: number): number {
  const [long, short] = [slots, 1].map((count) => measure(`${command} --slots ${count}`).cpuSeconds);
  return (nodes * slots) / (long - short);
}
const TSCH = 'run tree-15 --sink n1 --per-second 0.2 --mac tsch --set mac.schedule=orchestra --set mac.slotframe=17';
const tsch = compare(
  () => nodeSlotsOf(TSCH, 15, 2_000_000),
  () => nodeSlotsOf(PLAIN, 100, 60_000),
  ROUNDS,
);
row('`tsch` with Orchestra on `tree-15`, in node-slots a second', `${tsch[2].toFixed(1)} times`, '7 times');

const RECORD = `${PLAIN} --record ${join(folder, 'mesh.trace')} --force`;
const secondsOf = (command: string) => () => measure(command).seconds;
const [, , byClock] = compare(secondsOf(`${PLAIN} --slots 60000`), secondsOf(`${RECORD} --slots 60000`), ROUNDS);
row('Recording', `${shareOf(RECORD, 40_000)}; ${percent(byClock)} by the clock, as a second core compresses`, '50%');

const RUNS = `${PLAIN} --slots 40000 --runs 10 --workers`;
row(
  '`run --runs 10` on two cores',
  `${compare(secondsOf(`${RUNS} 1`), secondsOf(`${RUNS} 2`), ROUNDS)[2].toFixed(2)} times one core`,
  '1.7 times',
);

const faults = measure('run mesh-100x100 --slots 1').report.links.map(({ from, to }) => ({
  kind: 'loss',
  from,
  to,
  loss: 0.1,
}));
const { seconds } = measure(`${runOf({ network: 'mesh-100x100', faults })} --slots 1`);
row(`10,000 nodes with a fault on each of ${faults.length} links`, `Opens in ${seconds.toFixed(1)} s`, '2 s');
