// Which link a node contends for, and in which mini-slot.

import type { OptionSpec, OptionSpecs, Options } from '../../hal/options.js';
import type { Radio } from '../../hal/radio.js';
import { NO_LINK } from '../../hal/radio.js';

/** A number of mini-slots over which backoffs are spread. */
export function windowOption(miniSlots: number): OptionSpec & { readonly type: 'integer' } {
  return { type: 'integer', default: miniSlots, min: 1, max: 1024 };
}

export const frameOptions = {
  /** D-GMS divides its mini-slots into frames, and gives longer queues the earlier ones. */
  frames: { type: 'integer', default: 3, min: 1, max: 32 },
  /** A queue moves up one frame each time that it grows by this factor. */
  base: { type: 'integer', default: 8, min: 2, max: 1024 },
} as const satisfies OptionSpecs;

/** ⌊B − log_b(q + 1)⌋⁺ for q ≥ 1, in integers, because a logarithm can misplace a boundary. */
export function frameOf({ frames, base }: Options<typeof frameOptions>, queueLength: number): number {
  let frame = frames - 1;
  for (let bound = base; frame > 0 && queueLength >= bound; bound *= base) frame--;
  return frame;
}

/** The shortest queue that gets the first frame. */
export function firstFrameLength({ frames, base }: Options<typeof frameOptions>): number {
  return base ** (frames - 1);
}

/** Any of the links with `least` to `most` packets, or `NO_LINK`. */
export function pickAny(radio: Radio, least: number, most: number = Number.POSITIVE_INFINITY): number {
  let count = 0;
  for (let link = 0; link < radio.linkCount; link++) {
    if (holds(radio, link, least, most)) count++;
  }
  if (count === 0) return NO_LINK;
  for (let link = 0, skip = radio.below(count); ; link++) {
    if (holds(radio, link, least, most) && skip-- === 0) return link;
  }
}

/** The longest queue with 1 to `most` packets, ties at random, or `NO_LINK`. */
export function pickLongest(radio: Radio, most: number = Number.POSITIVE_INFINITY): number {
  let longest = 0;
  for (let link = 0; link < radio.linkCount; link++) {
    if (holds(radio, link, longest + 1, most)) longest = radio.queueLength(link);
  }
  return longest === 0 ? NO_LINK : pickAny(radio, longest, longest);
}

function holds(radio: Radio, link: number, least: number, most: number): boolean {
  const length = radio.queueLength(link);
  return length >= least && length <= most;
}
