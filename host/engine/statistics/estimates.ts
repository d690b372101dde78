export type Interval = readonly [low: number, high: number];

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

export function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}

function standardError(values: readonly number[]): number {
  const centre = mean(values);
  return Math.sqrt(sum(values.map((value) => (value - centre) ** 2)) / (values.length - 1) / values.length);
}

/** P(|T| ≤ t) for Student's t, by the finite series for whole degrees of freedom (Abramowitz and Stegun 26.7). */
function coverage(t: number, degrees: number): number {
  const angle = Math.atan(t / Math.sqrt(degrees));
  const isOdd = degrees % 2 === 1;
  let series = 0;
  let term = isOdd ? Math.cos(angle) : 1;
  for (let power = isOdd ? 1 : 0; power <= degrees - 2; power += 2) {
    series += term;
    term *= (Math.cos(angle) ** 2 * (power + 1)) / (power + 2);
  }
  return isOdd ? (2 / Math.PI) * (angle + Math.sin(angle) * series) : Math.sin(angle) * series;
}

function studentT95(degrees: number): number {
  let [low, high] = [0, 16];
  while (high - low > 1e-9) {
    const middle = (low + high) / 2;
    if (coverage(middle, degrees) < 0.95) low = middle;
    else high = middle;
  }
  return high;
}

/** The 95% interval for the mean of independent runs. One run gives none. */
export function interval95(values: readonly number[]): Interval | null {
  if (values.length < 2) return null;
  const margin = studentT95(values.length - 1) * standardError(values);
  return [mean(values) - margin, mean(values) + margin];
}

/** Jain's index: 1 when all get the same, 1/n when one gets everything. */
export function jainFairness(shares: readonly number[]): number | null {
  const squares = sum(shares.map((share) => share ** 2));
  return squares > 0 ? sum(shares) ** 2 / (shares.length * squares) : null;
}
