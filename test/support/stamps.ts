const counts = new WeakMap<object, number>();

/** Each desk counts from 0, so the bytes on its line do not depend on which tests ran before. */
export function nextStamp(desk: object): number {
  const count = counts.get(desk) ?? 0;
  counts.set(desk, count + 1);
  return count & 0xff;
}
