import type { OptionSpec } from '../../hal/options.js';

/** A number of mini-slots over which backoffs are spread. */
export function windowOption(miniSlots: number): OptionSpec & { readonly type: 'integer' } {
  return { type: 'integer', default: miniSlots, min: 1, max: 1024 };
}
