import { buildNetwork, type Network, type Pair } from './network.js';

/** Nodes and links are numbered row by row: the links across a row, then those down from it. */
export function mesh(rows: number, columns: number): Network {
  const names: string[] = [];
  const links: Pair[] = [];
  for (let row = 0; row < rows; row++) {
    const first = row * columns;
    const end = first + columns;
    for (let column = 0; column < columns; column++) names.push(`r${row + 1}c${column + 1}`);
    for (let node = first; node + 1 < end; node++) links.push([node, node + 1]);
    for (let node = first; node < end && row + 1 < rows; node++) links.push([node, node + columns]);
  }
  const places = names.map((_, node): Pair => [node % columns, Math.floor(node / columns)]);
  return { ...buildNetwork(names, links, []), places };
}

export function ring(size: number): Network {
  const nodes = Array.from({ length: size }, (_, node) => node);
  return buildNetwork(
    nodes.map((node) => `n${node + 1}`),
    nodes.map((node) => [node, (node + 1) % size]),
    [],
  );
}

/** Nodes n1 to nN, each but the first with a link to its parent. */
function towardsFirst(
  size: number,
  parentOf: (node: number) => number,
  placeOf: (node: number) => Pair,
  alsoHear: Pair[] = [],
): Network {
  const nodes = Array.from({ length: size }, (_, node) => node);
  const links = nodes.slice(1).map((node): Pair => [node, parentOf(node)]);
  return {
    ...buildNetwork(
      nodes.map((node) => `n${node + 1}`),
      links,
      alsoHear,
    ),
    places: nodes.map(placeOf),
  };
}

export function line(size: number): Network {
  return towardsFirst(
    size,
    (node) => node - 1,
    (node) => [node, 0],
  );
}

export function star(size: number): Network {
  const everyPair: Pair[] = [];
  for (let one = 1; one < size; one++) for (let other = 1; other < one; other++) everyPair.push([other, one]);
  const angleOf = (node: number): number => (2 * Math.PI * node) / (size - 1);
  return towardsFirst(
    size,
    () => 0,
    (node) => (node === 0 ? [0, 0] : [Math.cos(angleOf(node)), Math.sin(angleOf(node))]),
    everyPair,
  );
}

export function tree(size: number): Network {
  const depthOf = (node: number): number => 31 - Math.clz32(node + 1);
  const placeOf = (node: number): Pair => [
    (node + 1.5) / 2 ** depthOf(node),
    (0.7 * depthOf(node)) / depthOf(size - 1),
  ];
  return towardsFirst(size, (node) => (node - 1) >> 1, placeOf);
}

/** Gives each link two radios of its own. A sender hears the receivers of the links that it conflicts with. */
export function fromConflictGraph(linkCount: number, conflicts: readonly Pair[]): Network {
  const links = Array.from({ length: linkCount }, (_, link): Pair => [2 * link, 2 * link + 1]);
  return buildNetwork(
    links.flatMap((_, link) => [`s${link + 1}`, `r${link + 1}`]),
    links,
    conflicts.flatMap(([i, j]): Pair[] => [
      [2 * i, 2 * j + 1],
      [2 * j, 2 * i + 1],
    ]),
  );
}
