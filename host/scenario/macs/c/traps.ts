// What stops compiled firmware, in words.

/** By the name of the handler that the compiler's checks call. */
const CHECKS: Readonly<Record<string, string>> = {
  add_overflow: 'signed overflow in an addition. Use a wider or an unsigned type',
  sub_overflow: 'signed overflow in a subtraction. Use a wider or an unsigned type',
  mul_overflow: 'signed overflow in a multiplication. Use a wider or an unsigned type',
  negate_overflow: 'signed overflow in a negation. Use a wider type',
  divrem_overflow: 'division by zero, or of the least integer by -1',
  shift_out_of_bounds:
    'a bad shift: by a negative count, by the whole width or more, or of a signed value into its sign',
  out_of_bounds: 'an index is out of bounds',
  local_out_of_bounds: 'an index is out of bounds',
  type_mismatch: 'a null pointer is used',
  builtin_unreachable: 'code that is marked unreachable was reached',
  missing_return: 'a function ended without returning its value',
  vla_bound_not_positive: 'an array has a length of 0 or less',
};

export const STACK_OVERFLOW = 'stack overflow: look for endless recursion, and make large arrays static';

/** The function for an import such as `__ubsan_handle_add_overflow_minimal`, if it is one of those. */
export function checkHandler(name: string): (() => never) | undefined {
  const check = /^__ubsan_handle_(\w+?)_minimal/.exec(name)?.[1];
  if (check === undefined) return undefined;
  return () => {
    throw new Error(CHECKS[check] ?? `undefined behaviour: ${check.replaceAll('_', ' ')}`);
  };
}

const TRAPS: readonly (readonly [RegExp, string])[] = [
  [/Maximum call stack/, STACK_OVERFLOW],
  [/by zero/, 'division by zero'],
  [/null function|signature mismatch|table index/, 'a null pointer is called, or one to another type of function'],
  [/out of bounds/, "an index or a pointer is out of bounds, such as past the end of a frame's payload"],
  [/unreachable/, 'an index is out of bounds, or the code reached a trap or other undefined behaviour'],
];

/** For an error of WebAssembly's own. */
export function trapText(error: Error): string | undefined {
  if (!(error instanceof WebAssembly.RuntimeError || error instanceof RangeError)) return undefined;
  return TRAPS.find(([words]) => words.test(error.message))?.[1];
}
