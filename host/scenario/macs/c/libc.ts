// The little of the C library that firmware gets. None of it reaches outside the module.
import type { Heap } from './heap.js';
import { formatted } from './printf.js';

export type Imports = Record<string, (...values: never[]) => unknown>;

/** `print` takes a character for each byte. */
export function libc(heap: () => Heap, print: (text: string) => void): Imports {
  const printed = (text: string): number => {
    print(text);
    return text.length;
  };
  const memmove = (to: number, from: number, size: number): number => {
    heap().span(from, size).copy(heap().span(to, size));
    return to;
  };
  return {
    memmove,
    memcpy: memmove,
    memset(to: number, value: number, size: number): number {
      heap()
        .span(to, size)
        .fill(value & 0xff);
      return to;
    },
    memcmp: (one: number, other: number, size: number): number =>
      heap().span(one, size).compare(heap().span(other, size)),
    strlen: (text: number): number => heap().textBytes(text).length,
    strcmp: (one: number, other: number): number => heap().textBytes(one).compare(heap().textBytes(other)),
    printf: (format: number, values: number): number => printed(formatted(heap(), format, values)),
    puts: (text: number): number => printed(`${heap().textBytes(text).toString('latin1')}\n`),
    putchar(character: number): number {
      print(String.fromCharCode(character & 0xff));
      return character & 0xff;
    },
    snprintf(to: number, size: number, format: number, values: number): number {
      const text = formatted(heap(), format, values);
      if (size !== 0)
        heap()
          .span(to, size)
          .write(`${text.slice(0, size - 1)}\0`, 'latin1');
      return text.length;
    },
    abort(): never {
      throw new Error('abort was called');
    },
    ms_assert_failed(claim: number): never {
      throw new Error(`assert(${heap().text(claim)}) failed`);
    },
    // The compiler calls this to check a 64-bit product for overflow.
    __multi3(to: number, ...halves: bigint[]): void {
      const [one, other] = [0, 2].map((at) => (halves[at + 1] << 64n) + BigInt.asUintN(64, halves[at]));
      for (const half of [0, 1])
        heap()
          .span(to, 16)
          .writeBigInt64LE(BigInt.asIntN(64, (one * other) >> BigInt(64 * half)), 8 * half);
    },
  };
}
