import type { PhyName } from '../hal/runtime/phy.js';

interface KindFacts {
  readonly baud: number;
  /** Those that makers' images use beside it. */
  readonly otherBauds: readonly number[];
  readonly phy: PhyName;
  /** Whether the frames of a phase are on the air together, so that one may hide another. */
  readonly overlaps: boolean;
  /** The setting that says where in its band the radio works. */
  readonly tunedBy: 'channel' | 'frequency';
}

const NANOCUL: KindFacts = { baud: 500_000, otherBauds: [], overlaps: true, phy: 'cc1101', tunedBy: 'frequency' };

export const BOARD_KINDS = {
  rcp: {
    baud: 460_800,
    otherBauds: [115_200, 921_600, 1_000_000],
    overlaps: false,
    phy: '802.15.4',
    tunedBy: 'channel',
  },
  nanocul: NANOCUL,
  emulated: NANOCUL,
} as const satisfies Readonly<Record<string, KindFacts>>;

export type BoardKind = keyof typeof BOARD_KINDS;

export function isBoardKind(name: string): name is BoardKind {
  return Object.hasOwn(BOARD_KINDS, name);
}
