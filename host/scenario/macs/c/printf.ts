import type { Heap } from './heap.js';

const CONVERSION = /%([-+ #0]*)(\*|\d*)(?:\.(\*|\d*))?(hh|h|ll|l|z|t|j)?(.?)/gs;
const BITS: Readonly<Record<string, number>> = { hh: 8, h: 16, ll: 64, j: 64 };
const RADIXES: Readonly<Record<string, number>> = { d: 10, i: 10, u: 10, o: 8, x: 16, X: 16, p: 16 };
const MAX_WIDTH = 1000;

/** What printf would print, a character for each byte. The arguments lie in a row, each aligned to its size. */
export function formatted(heap: Heap, format: number, argumentsAt: number): string {
  let at = argumentsAt;
  const next = (size: number): Buffer => {
    at = size * Math.ceil(at / size) + size;
    return heap.span(at - size, size);
  };
  const amount = (text: string): number => Math.min(MAX_WIDTH, text === '*' ? next(4).readInt32LE() : Number(text));
  const convert = (
    all: string,
    flags: string,
    widthText: string,
    precisionText: string | undefined,
    length: string,
    kind: string,
  ): string => {
    if (kind === '%') return '%';
    const width = amount(widthText);
    const given = precisionText === undefined ? -1 : amount(precisionText);
    const precision = given < 0 ? undefined : given;
    const signOf = (isNegative: boolean): string =>
      isNegative ? '-' : (['+', ' '].find((sign) => flags.includes(sign)) ?? '');
    let [prefix, body] = ['', ''];
    if (kind === 's') body = heap.textBytes(next(4).readUInt32LE(), precision).toString('latin1');
    else if (kind === 'c') body = String.fromCharCode(next(4)[0]);
    else if (kind === 'f') {
      const value = next(8).readDoubleLE();
      [prefix, body] = [signOf(value < 0), Math.abs(value).toFixed(Math.min(100, precision ?? 6))];
    } else if (kind in RADIXES) {
      const [bits, isSigned] = [BITS[length] ?? 32, 'di'.includes(kind)];
      const raw = bits === 64 ? next(8).readBigInt64LE() : BigInt(next(4).readInt32LE());
      const value = isSigned ? BigInt.asIntN(bits, raw) : BigInt.asUintN(bits, raw);
      body = (value < 0n ? -value : value)
        .toString(RADIXES[kind])
        .replace(/^0$/, '')
        .padStart(precision ?? 1, '0');
      if (isSigned) prefix = signOf(value < 0n);
      else if (kind === 'p' || (flags.includes('#') && value > 0n)) prefix = kind === 'o' ? '0' : '0x';
      if (kind === 'X') [prefix, body] = [prefix.toUpperCase(), body.toUpperCase()];
    } else throw new Error(`printf has no ${all}. Use d, i, u, o, x, X, p, c, s or f`);
    if (flags.includes('-') || width < 0) return (prefix + body).padEnd(Math.min(MAX_WIDTH, Math.abs(width)));
    const hasZeros = flags.includes('0') && (kind === 'f' || (kind in RADIXES && precision === undefined));
    return hasZeros ? prefix + body.padStart(width - prefix.length, '0') : (prefix + body).padStart(width);
  };
  return heap.textBytes(format).toString('latin1').replace(CONVERSION, convert);
}
