// Redoes the table of docs/choosing.md.
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { figure, percent } from '../../host/io/text/format.js';
import { MACS } from '../../host/scenario/macs/catalogue.js';
import { workerPool } from '../../host/sweep/pool.js';

const SITES = [
  { network: 'grid-24', perSecond: 10, streams: 24 },
  { network: 'ring-9', perSecond: 5, streams: 9 },
  { network: 'tree-15', sink: 'n1', perSecond: 2, streams: 14 },
];
const PACKET_KB = 0.912;
const CARRIED = 0.98;
const [SEARCH_SLOTS, SLOTS] = [10_000, 40_000];

const withBursts = (...shapes) => [16, 4, 1].flatMap((burst) => shapes.map((shape) => ({ ...shape, burst })));
const windows = (...sizes: number[]) => withBursts(...sizes.map((window) => ({ window })));
const staged = withBursts({ window: 2, frameWindow: 2 }, { window: 3, frameWindow: 5 }, { window: 5, frameWindow: 14 });
const SETTINGS = {
  sticky: withBursts(...[1, 2, 4].map((rounds) => ({ rounds, window: 3, firstLength: Math.min(rounds, 3) })), {
    rounds: 6,
    window: 3,
  }),
  interleaved: staged,
  hybrid: staged,
  'q-csma': windows(2, 4, 8, 16, 48),
  'd-gms': windows(2, 4, 8, 16),
  'd-ms': windows(2, 4, 8, 16, 48),
  tsch: [
    { schedule: 'minimal', slotframe: 1 },
    ...[3, 5, 7, 17].map((slotframe) => ({ schedule: 'orchestra', slotframe })),
  ],
  mws: withBursts({}),
  gms: withBursts({}),
  glauber: withBursts({}),
};

const pool = workerPool(availableParallelism());

/** Settings are chosen with seed 1, and their figures are taken with seed 2. */
async function play({ network, sink }, mac, perSecond: number, isSearch: boolean, more = {}) {
  const traffic = { pattern: 'poisson', perSecond, sink };
  const scenario = { network, mac, traffic, slots: isSearch ? SEARCH_SLOTS : SLOTS, seed: isSearch ? 1 : 2, ...more };
  const outcome = await pool.execute({ scenario, run: 0 });
  const share = outcome.extras?.deliveryRatio ?? outcome.acknowledged / outcome.arrived;
  return { isCarried: share >= CARRIED, delayMs: outcome.extras?.endToEndDelayMs ?? outcome.meanDelayMs, outcome };
}

async function mostCarried(site, macs) {
  let best = { perSecond: site.perSecond / 16, mac: undefined };
  for (const mac of macs) {
    for (const step of [2, 1.4, 1.19, 1.09, 1.04]) {
      if (step === 2 && !(await play(site, mac, 1.04 * best.perSecond, true)).isCarried) break;
      while ((await play(site, mac, step * best.perSecond, true)).isCarried)
        best = { perSecond: step * best.perSecond, mac };
    }
  }
  while (best.mac && !(await play(site, best.mac, best.perSecond, false)).isCarried) best.perSecond /= 1.04;
  return best;
}

const wordsOf = ({ name: _, schedule, slotframe, rounds, window, frameWindow, burst }) =>
  schedule
    ? `${schedule} ${slotframe}`
    : `${rounds ? `${rounds}×` : ''}${window ?? '–'}${frameWindow ? `+${frameWindow}` : ''}, ${burst}`;

async function rowOf(site, name: string): Promise<string> {
  const macs = SETTINGS[name].map((settings) => ({ name, ...settings }));
  const tried = await Promise.all(macs.map(async (mac) => ({ mac, ...(await play(site, mac, site.perSecond, true)) })));
  const [quickest] = tried.filter(({ isCarried }) => isCarried).sort((a, b) => a.delayMs - b.delayMs);
  const cells = ['cannot carry it', '', ''];
  if (quickest) {
    const { mac } = quickest;
    const hasRadios = MACS.find((entry) => entry.name === name).firmware !== undefined;
    const missing = hasRadios && (await play(site, mac, site.perSecond, false, { channel: { miss: 0.05 } }));
    const { delayMs } = await play(site, mac, site.perSecond, false);
    cells.splice(0, 3, figure(delayMs), missing ? percent(missing.outcome.conflictSlots / SLOTS) : '', wordsOf(mac));
  }
  const most = await mostCarried(site, macs);
  const goodput = most.mac
    ? [figure(Number((most.perSecond * site.streams * PACKET_KB).toPrecision(2))), wordsOf(most.mac)]
    : ['', ''];
  return `| | \`${name}\` | ${[...cells, ...goodput].join(' | ')} |`;
}

const lines = [
  '| Network, offered | MAC | Delay, ms | Conflicts | Setting | Most goodput, kb/s | Setting |',
  '|---|---|--:|--:|---|--:|---|',
];
for (const site of SITES) {
  const rows = await Promise.all(Object.keys(SETTINGS).map((name) => rowOf(site, name)));
  rows[0] = rows[0].replace(
    '| |',
    `| \`${site.network}\`, ${figure(site.perSecond * site.streams * PACKET_KB)} kb/s |`,
  );
  lines.push(...rows);
  console.log(rows.join('\n'));
}
await pool.close();
const page = new URL('../../docs/choosing.md', import.meta.url);
writeFileSync(page, readFileSync(page, 'utf8').replace(/^\| Network, offered.*\n(\|.*\n)*/m, `${lines.join('\n')}\n`));
