import { buildNetwork, type Network, type Pair } from './network.js';
import { fromConflictGraph, line, mesh, ring, star, tree } from './shapes.js';

export interface Preset {
  build(): Network;
  /** Its radios stand for links, so those that hear each other are no neighbours to route through. */
  readonly isConflictGraph?: boolean;
  /** The paper's traffic, on the networks for which it gives one. */
  readonly traffic?: {
    readonly pattern: 'bernoulli' | 'ring';
    readonly defaultLoad: number;
    rate(load: number, link: number): number;
  };
}

/** The paper's four schedules for the grid, with links counted from 1, and the tenths of time that each gets. */
const GRID_SCHEDULES = [
  { tenths: 2, links: [1, 3, 8, 10, 15, 17, 22, 24] },
  { tenths: 3, links: [4, 5, 6, 7, 18, 19, 20, 21] },
  { tenths: 2, links: [1, 3, 9, 11, 14, 16, 22, 24] },
  { tenths: 3, links: [2, 4, 7, 12, 13, 18, 21, 23] },
];

function gridRate(load: number, link: number): number {
  const serving = GRID_SCHEDULES.filter(({ links }) => links.includes(link + 1));
  return (load * serving.reduce((sum, { tenths }) => sum + tenths, 0)) / 10;
}

/** Links of the 4×4 grid conflict only where they share a node, which takes a conflict graph to express. */
function grid24(): Network {
  const { links, places: corners = [] } = mesh(4, 4);
  const { from, to, count } = links;
  const conflicts: Pair[] = [];
  for (let i = 0; i < count; i++) {
    for (let j = i + 1; j < count; j++) {
      if (new Set([from[i], to[i], from[j], to[j]]).size < 4) conflicts.push([i, j]);
    }
  }
  const along = (link: number, share: number): Pair => {
    const [[x0, y0], [x1, y1]] = [corners[from[link]], corners[to[link]]];
    return [x0 + share * (x1 - x0), y0 + share * (y1 - y0)];
  };
  const places = Array.from(from.keys()).flatMap((link) => [along(link, 0.25), along(link, 0.75)]);
  return { ...fromConflictGraph(count, conflicts), places };
}

const [S1, R1, S2, R2] = [0, 1, 2, 3];

function twoLinks(alsoHear: Pair): Network {
  const links: Pair[] = [
    [S1, R1],
    [S2, R2],
  ];
  return buildNetwork(['s1', 'r1', 's2', 'r2'], links, [alsoHear]);
}

export const PRESETS: ReadonlyMap<string, Preset> = new Map<string, Preset>([
  [
    'grid-24',
    { build: grid24, isConflictGraph: true, traffic: { pattern: 'bernoulli', defaultLoad: 0.5, rate: gridRate } },
  ],
  ['ring-9', { build: () => ring(9), traffic: { pattern: 'ring', defaultLoad: 0.03, rate: (load) => 2 / 9 + load } }],
  ['hidden-terminal', { build: () => twoLinks([R1, S2]) }],
  ['exposed-terminal', { build: () => twoLinks([S1, S2]) }],
]);

export const SHAPES = { line, star, tree };
export const SHAPE_PRESET = /^(line|star|tree)-(\d+)$/;
export const MESH_PRESET = /^mesh-(\d+)x(\d+)$/;

export const PRESET_NAMES: readonly string[] = [...PRESETS.keys(), 'mesh-10x10', 'line-6', 'star-11', 'tree-15'];

export function isPresetName(name: string): boolean {
  return PRESETS.has(name) || MESH_PRESET.test(name) || SHAPE_PRESET.test(name);
}
