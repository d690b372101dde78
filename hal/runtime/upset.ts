/** A node that is `down` returns to its power-on state too, and runs no firmware in that slot. */
export const UPSET_KINDS = ['down', 'reboot', 'flip'] as const;

/** Something that befalls a node as a slot begins. */
export interface Upset {
  readonly kind: (typeof UPSET_KINDS)[number];
  readonly node: number;
  /** The name of the bit that flips. */
  readonly bit?: string;
}

export const NO_UPSETS: readonly Upset[] = [];
