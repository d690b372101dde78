import type { PhyName } from '../hal/runtime/phy.js';

interface KindFacts {
  readonly baud: number;
  readonly phy: PhyName;
  /** The setting that says where in its band the radio works. */
  readonly tunedBy: 'channel' | 'frequency';
}

const NANOCUL: KindFacts = { baud: 500_000, phy: 'cc1101', tunedBy: 'frequency' };

export const BOARD_KINDS = {
  rcp: { baud: 460_800, phy: '802.15.4', tunedBy: 'channel' },
  nanocul: NANOCUL,
  emulated: NANOCUL,
} as const satisfies Readonly<Record<string, KindFacts>>;

export type BoardKind = keyof typeof BOARD_KINDS;

export function isBoardKind(name: string): name is BoardKind {
  return Object.hasOwn(BOARD_KINDS, name);
}
