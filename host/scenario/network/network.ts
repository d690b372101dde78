import { type Adjacency, groupByRow, rowOf, withoutRepeats } from '../../../hal/runtime/adjacency.js';
import { LinkTable } from '../../../hal/runtime/link-table.js';

export type Pair = readonly [number, number];

/** Radios, who hears whom, and the links between them. A node's index is its short address. */
export interface Network {
  readonly nodeNames: readonly string[];
  readonly links: LinkTable;
  /** For each node, the nodes that hear it. Hearing is mutual. */
  readonly hearers: Adjacency;
  /** Where to draw each node, if that is known. */
  readonly places?: readonly Pair[];
}

/** The ends of a link always hear each other; `alsoHear` names the other pairs that do. */
export function buildNetwork(nodeNames: readonly string[], links: readonly Pair[], alsoHear: readonly Pair[]): Network {
  const pairs = [...links, ...alsoHear];
  const firsts = pairs.map(([first]) => first);
  const seconds = pairs.map(([, second]) => second);
  return {
    nodeNames,
    links: new LinkTable(
      nodeNames.length,
      Int32Array.from(firsts.slice(0, links.length)),
      Int32Array.from(seconds.slice(0, links.length)),
    ),
    hearers: withoutRepeats(groupByRow(nodeNames.length, firsts.concat(seconds), seconds.concat(firsts))),
  };
}

/** Who hears whom if all of `nodes` also hear each other. */
export function withClique({ nodeNames, hearers }: Network, nodes: readonly number[]): Adjacency {
  const clique = nodes.flatMap((node) => nodes.filter((other) => other > node).map((other): Pair => [node, other]));
  return buildNetwork(nodeNames, [], [...hearingPairs(hearers), ...clique]).hearers;
}

/** Each pair of nodes that hear each other, once. */
export function hearingPairs(hearers: Adjacency): Pair[] {
  const pairs: Pair[] = [];
  for (let node = 0; node + 1 < hearers.starts.length; node++) {
    for (const other of rowOf(hearers, node)) if (other > node) pairs.push([node, other]);
  }
  return pairs;
}

export function linkPairs({ links }: Network): Pair[] {
  return Array.from(links.from, (from, link) => [from, links.to[link]]);
}

/** One number for an ordered pair of nodes, for sets and maps. */
export function pairKey(from: number, to: number): number {
  return from * 2 ** 16 + to;
}

export function pairOfKey(key: number): Pair {
  return [Math.floor(key / 2 ** 16), key % 2 ** 16];
}
