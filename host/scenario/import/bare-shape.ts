// What a table with no header holds, as far as its shape says.

export interface BareRow {
  readonly cells: readonly string[];
  readonly line: number;
}

export type Shape = 'positions' | 'edges' | 'gains';

const NUMBER = /^[-+−]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i;
/** No radio link loses less, so a lower third column is a gain. */
const HIGHEST_GAIN_DB = -10;

export const isNumber = (cell: string): boolean => NUMBER.test(cell);
const numberOf = (cell: string): number => Number(cell.replace(',', '.').replace('−', '-'));
const isName = (cell: string): boolean => /^\d+$/.test(cell) || !isNumber(cell);

/** The shapes that the rows could have. One alone leaves no doubt. */
export function shapesOf(rows: readonly BareRow[]): Shape[] {
  const all = (holds: (cells: readonly string[]) => boolean): boolean => rows.every(({ cells }) => holds(cells));
  if (rows.some(({ cells }) => cells.length === 4 && /^gain$/i.test(cells[0]))) return ['gains'];
  if (rows.some(({ cells }) => cells[2]?.startsWith('{'))) return ['edges'];
  const [{ cells: first }, ...others] = rows;
  const [ones, twos] = [0, 1].map((column) => new Set(rows.map(({ cells }) => cells[column])));
  if (!all(({ length }) => length === first.length) || first.length < 2 || first.length > 4) return [];
  // A first row whose words never come again may be a header that we do not know.
  const mayBeHeader =
    first.every((cell) => !isNumber(cell)) &&
    others.length > 0 &&
    !others.some(({ cells }) => cells.some((cell) => first.includes(cell)));
  const areEnds = all(([from, to]) => isName(from) && isName(to) && from !== to);
  if (first.length === 2) return areEnds && !mayBeHeader ? ['edges'] : [];
  if (!all((cells) => cells.slice(2).every(isNumber))) return [];
  // A fraction in the first column is more likely an x than a name.
  const arePlaces = ones.size === rows.length && all(([name, x]) => isName(name) && isNumber(x));
  // With each sender named once, edges would form a tree: all but one receiver are senders too, and no weight is 0.
  const mayBeTree = [...twos].filter((name) => !ones.has(name)).length <= 1 && all((cells) => numberOf(cells[2]) !== 0);
  const edges = all((cells) => numberOf(cells[2]) <= HIGHEST_GAIN_DB) ? 'gains' : 'edges';
  // Links that share no node look like places too, but for their weights.
  const mayBeWeights = edges === 'gains' || all((cells) => numberOf(cells[2]) > 0 && numberOf(cells[2]) <= 1);
  // Each node's parent, with a ratio and a level in either order, would pass for id, x, y and z.
  const isMeasure = (column: number): boolean =>
    all((cells) => numberOf(cells[column]) <= HIGHEST_GAIN_DB) ||
    (all((cells) => numberOf(cells[column]) > 0 && numberOf(cells[column]) <= 1) &&
      !all((cells) => cells[column] === first[column]));
  if (first.length === 4 && areEnds && isMeasure(2) && isMeasure(3)) return [];
  const areEdges = first.length === 3 && areEnds && (!arePlaces || mayBeTree || mayBeWeights);
  return [...(arePlaces ? (['positions'] as const) : []), ...(areEdges ? ([edges] as const) : [])];
}
