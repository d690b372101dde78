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
