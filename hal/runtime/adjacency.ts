/** A list of numbers for each row, laid out flat: row r is `items[starts[r]]` up to `items[starts[r + 1]]`. */
export interface Adjacency {
  readonly starts: Int32Array;
  readonly items: Int32Array;
}

/** Groups `items[i]` under `rows[i]`, keeping their order. */
export function groupByRow(rowCount: number, rows: ArrayLike<number>, items: ArrayLike<number>): Adjacency {
  const starts = new Int32Array(rowCount + 1);
  for (let i = 0; i < rows.length; i++) starts[rows[i] + 1]++;
  for (let row = 0; row < rowCount; row++) starts[row + 1] += starts[row];
  const next = starts.slice(0, rowCount);
  const grouped = new Int32Array(rows.length);
  for (let i = 0; i < rows.length; i++) grouped[next[rows[i]]++] = items[i];
  return { starts, items: grouped };
}

export function rowOf({ starts, items }: Adjacency, row: number): Int32Array {
  return items.subarray(starts[row], starts[row + 1]);
}

/** Sorts each row and drops its repeats. */
export function withoutRepeats(adjacency: Adjacency): Adjacency {
  const starts = new Int32Array(adjacency.starts.length);
  const items = new Int32Array(adjacency.items.length);
  let count = 0;
  for (let row = 0; row + 1 < starts.length; row++) {
    for (const item of rowOf(adjacency, row).toSorted()) {
      if (count === starts[row] || items[count - 1] !== item) items[count++] = item;
    }
    starts[row + 1] = count;
  }
  return { starts, items: items.slice(0, count) };
}
