import type { Nap } from '../../../hal/runtime/sleep-table.js';

export interface SleepDifference {
  readonly phase: number;
  readonly node: number;
  readonly wasAsleep: boolean;
}

function isSame(one: Nap, other: Nap): boolean {
  return one.node === other.node && one.start === other.start && one.end === other.end;
}

/** The first phase before `end` in which a radio sleeps in only one of the two, however the naps are cut up. */
export function sleepDifference(
  recorded: readonly Nap[],
  actual: readonly Nap[],
  end: number,
): SleepDifference | undefined {
  if (recorded.length === actual.length && recorded.every((nap, index) => isSame(nap, actual[index]))) return undefined;
  // At each edge, the count of recorded naps less that of actual ones changes.
  const edgesOf = (naps: readonly Nap[], sign: number): number[][] =>
    naps.flatMap((nap) => [
      [nap.start, nap.node, sign],
      [nap.end, nap.node, -sign],
    ]);
  const edges = [...edgesOf(recorded, 1), ...edgesOf(actual, -1)].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  let balance = 0;
  for (const [index, [phase, node, change]] of edges.entries()) {
    balance += change;
    const isLastHere = edges[index + 1]?.[0] !== phase || edges[index + 1][1] !== node;
    if (isLastHere && balance !== 0) return phase < end ? { phase, node, wasAsleep: balance > 0 } : undefined;
  }
  return undefined;
}
