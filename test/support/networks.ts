import fc from 'fast-check';

export interface LinkList {
  links: { from: string; to: string }[];
  hears: string[][];
}

const pair = fc.uniqueArray(fc.constantFrom(...'abcdefg'), { minLength: 2, maxLength: 2 });

/** Small networks with few enough nodes that most links share one. */
export const linkLists: fc.Arbitrary<LinkList> = fc
  .tuple(fc.uniqueArray(pair, { minLength: 1, maxLength: 10, selector: String }), fc.array(pair, { maxLength: 6 }))
  .map(([links, hears]) => ({
    links: links.map(([from, to]) => ({ from, to })),
    hears: hears.filter((nodes) => nodes.every((node) => links.flat().includes(node))),
  }));

/** The paper's definition, written out apart from the product's. */
export function inConflict({ links, hears }: LinkList, i: number, j: number): boolean {
  const pairs = [...hears, ...links.map(({ from, to }) => [from, to])];
  const hear = (a: string, b: string) => pairs.some((nodes) => nodes.includes(a) && nodes.includes(b));
  const [one, other] = [links[i], links[j]];
  const sharesNode = new Set([one.from, one.to, other.from, other.to]).size < 4;
  return sharesNode || hear(other.from, one.to) || hear(other.to, one.from);
}

/** Every conflict-free set of links, by brute force. Links count from 1 in `pairs`, and from 0 in the result. */
export function allSchedules(links: number, pairs: number[][]): number[][] {
  const subsets = Array.from({ length: 2 ** links }, (_, bits) =>
    Array.from({ length: links }, (_, link) => link).filter((link) => (bits >> link) & 1),
  );
  return subsets.filter((set) => !pairs.some(([i, j]) => set.includes(i - 1) && set.includes(j - 1)));
}
