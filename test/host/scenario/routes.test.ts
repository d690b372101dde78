import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { buildScenario } from '../../../host/index.js';
import { inspect } from '../../../host/scenario/inspect/inspection.js';
import { folderWith, minislot } from '../../support/cli.js';
import { inProcess } from '../../support/in-process.js';
import { linkLists } from '../../support/networks.js';

const arrows = (input) =>
  buildScenario(input)
    .links.map(({ from, to }) => `${from}>${to}`)
    .join(' ');

test.each([
  ['line-4', 'n2>n1 n3>n2 n4>n3', 3],
  ['star-4', 'n2>n1 n3>n1 n4>n1', 6],
  ['tree-6', 'n2>n1 n3>n1 n4>n2 n5>n2 n6>n3', 5],
])('%s has its links, with a sink or without', (network, links, hearingPairs) => {
  expect([arrows({ network }), arrows({ network, traffic: { sink: 'n1' } })]).toEqual([links, links]);
  expect(buildScenario({ network }).network.hearers.items.length).toBe(2 * hearingPairs);
});

test('where no links are listed the routes give them, and ties go to the earlier neighbour', () => {
  expect(arrows({ network: 'mesh-2x2', traffic: { sink: 'r1c1' } })).toBe('r1c2>r1c1 r2c1>r1c1 r2c2>r1c2');
  expect(arrows({ network: 'tree-15', traffic: { flows: [{ from: 'n8', to: 'n3' }] } })).toBe(
    'n1>n3 n2>n1 n4>n2 n8>n4',
  );
});

test('routes take the fewest expected transmissions, as Floyd and Warshall find them', async () => {
  const ratios = fc.array(fc.integer({ min: 1, max: 10 }), { minLength: 20, maxLength: 20 });
  await fc.assert(
    fc.asyncProperty(linkLists, ratios, async ({ links }, tenths) => {
      const ways = new Map(
        links.flatMap(({ from, to }) => [from + to, to + from]).map((way, index) => [way, tenths[index] / 10]),
      );
      const cost = Object.fromEntries(
        links.map(({ from, to }) => [from + to, 1 / (ways.get(from + to) * ways.get(to + from))]),
      );
      for (const via of 'abcdefg')
        for (const a of 'abcdefg')
          for (const b of 'abcdefg')
            if (cost[a + via] + cost[via + b] < (cost[a + b] ?? 1e9)) cost[a + b] = cost[a + via] + cost[via + b];
      const flows = Object.keys(cost)
        .filter(([a, b]) => a !== b)
        .map(([from, to]) => ({ from, to, rate: 0.01 }));
      const delivery = [...ways].map(([[from, to], ratio]) => ({ from, to, ratio }));
      const found = await inspect(buildScenario({ network: { links, delivery }, traffic: { flows } }));
      for (const { from, to, route, transmissions } of found.flows) {
        const walked = route
          .slice(1)
          .reduce((sum, node, hop) => sum + 1 / (ways.get(route[hop] + node) * ways.get(node + route[hop])), 0);
        expect([walked, transmissions]).toEqual([
          expect.closeTo(cost[from + to], 3),
          expect.closeTo(cost[from + to], 3),
        ]);
      }
      expect(found.offered).toBeCloseTo(0.01 * found.flows.reduce((sum, { hops }) => sum + hops, 0), 9);
    }),
    { numRuns: 40 },
  );
});

test('capacity and the picked load count forwarded traffic', async () => {
  // The three links nearest to the sink conflict, and carry 5, 4 and 3 flows.
  const { capacity } = await inspect(buildScenario({ network: 'line-6', traffic: { sink: 'n1', rate: 0.01 } }));
  expect(capacity).toBeCloseTo(1 / 0.12, 6);
  expect((await inspect(buildScenario({ network: 'line-30', traffic: { sink: 'n1' } }))).capacity).toBeGreaterThan(
    1.25,
  );
});

const SPLIT = {
  links: [
    { from: 'a', to: 'b' },
    { from: 'c', to: 'd' },
  ],
};

test.each([
  [{ sink: 'x' }, 'traffic.sink: unknown node "x"'],
  [{ sink: 'a' }, 'no node has a route to "a"'],
  [{ flows: [{ from: 'a', to: 'y' }] }, 'traffic.flows[0].to: unknown node "y"'],
  [{ flows: [{ from: 'a', to: 'd' }] }, 'no route from "a" to "d"'],
  [{ flows: [{ from: 'a', to: 'a' }] }, 'to itself'],
  [{ flows: [SPLIT.links[0], SPLIT.links[0]] }, 'listed twice'],
  [{ flows: [] }, 'the list is empty'],
  [{ flows: [{ from: 'a', to: 'b', rate: 2 }] }, 'traffic.flows[0].rate'],
  [{ rate: 0.1, perSecond: 1 }, 'rate is given as well'],
])('traffic %j is refused', (traffic, message) => {
  expect(() => buildScenario({ network: SPLIT, traffic })).toThrow(message);
});

test('nodes that cannot reach the sink are named, and the rest run', () => {
  const { warnings, flows } = buildScenario({ network: SPLIT, traffic: { sink: 'b' } });
  expect([warnings, flows]).toEqual([[expect.stringContaining('"c" and "d"')], [{ from: 'a', to: 'b', hops: 1 }]]);
});

test('inspect shows and draws the routes, and what it writes out runs alike', async () => {
  const folder = folderWith({ 'site.csv': 'name,x,y\n01,0,0\n02,40,0\n03,80,0\n1,80,40\n' });
  const { stdout } = await minislot('inspect site.csv --range 50 --sink 01 --out r.svg --out r.yaml', folder);
  expect(stdout).toContain('1 → 03 → 02 → 01');
  expect(readFileSync(join(folder, 'r.svg'), 'utf8').match(/stroke-width/g)).toHaveLength(3);
  const flowsOf = async (what: string, start = inProcess) =>
    JSON.parse((await start(`run ${what} --slots 2000 --json`, folder)).stdout).flows;
  const direct = await flowsOf('site.csv --range 50 --sink 01', minislot);
  expect(direct).toHaveLength(3);
  expect(await flowsOf('r.yaml')).toEqual(direct);
});
