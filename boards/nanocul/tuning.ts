// From settings to the CC1101's registers. Tables are those of TI's data sheet, SWRS061.
import type { BoardSettings } from '../board.js';

const CRYSTAL_MHZ = 26;
const POWERS_DBM = [-30, -20, -15, -10, 0, 5, 7, 10] as const;

/** `patable` has a value for each power. Above `highVcoFrom` the VCO selection is not calibrated. */
const BANDS = [
  { from: 300, to: 348, highVcoFrom: 322.88, patable: [0x12, 0x0d, 0x1c, 0x34, 0x51, 0x85, 0xcb, 0xc2] },
  { from: 387, to: 464, highVcoFrom: 430.5, patable: [0x12, 0x0e, 0x1d, 0x34, 0x60, 0x84, 0xc8, 0xc0] },
  { from: 779, to: 900, highVcoFrom: 861, patable: [0x03, 0x0f, 0x1e, 0x27, 0x50, 0x81, 0xcb, 0xc2] },
  { from: 900, to: 928, highVcoFrom: 861, patable: [0x03, 0x0e, 0x1e, 0x27, 0x8e, 0xcd, 0xc7, 0xc0] },
] as const;

export function bandOf(mhz: number): (typeof BANDS)[number] | undefined {
  return BANDS.find(({ from, to }) => mhz >= from && mhz <= to);
}

/** Channels lie this far apart, from the board's `frequency` upward. The receive filter is 0.54 MHz wide. */
const CHANNEL_MHZ = 0.6;

export function channelMhz({ frequency }: BoardSettings, channel: number): number {
  return Number((frequency + CHANNEL_MHZ * channel).toFixed(6));
}

/** At these modem settings a receiver marks the sync word this long after its sender does (measured for ETH's LWB). */
export const SYNC_LAG_US = 13.5;

/** The typical threshold at 250 kBaud with MAGN_TARGET 7 and all gains allowed, and its rise for each DVGA step. */
export const CARRIER_SENSE_BASE_DBM = -90.5;
export const DVGA_STEP_DB = 6;
const MAGN_TARGET = 7;
const MAX_OFFSET_DB = 7;

/** The body of CONFIGURE. The power is the highest in the table that is not above the setting. */
export function encodeTuning({ frequency, power, carrierSense, rssiSettleUs }: BoardSettings): number[] {
  const { highVcoFrom, patable } = bandOf(frequency) ?? BANDS[2];
  const word = Math.round((frequency / CRYSTAL_MHZ) * 2 ** 16);
  const aboveBase = Math.floor(carrierSense - CARRIER_SENSE_BASE_DBM);
  const dvga = Math.max(0, Math.min(3, Math.floor((aboveBase + MAX_OFFSET_DB) / DVGA_STEP_DB)));
  return [
    ...[16, 8, 0].map((shift) => (word >> shift) & 0xff),
    patable[
      Math.max(
        0,
        POWERS_DBM.findLastIndex((level) => level <= power),
      )
    ],
    (dvga << 6) | MAGN_TARGET,
    (aboveBase - DVGA_STEP_DB * dvga) & 0x0f,
    frequency < highVcoFrom ? 0x0b : 0x09,
    rssiSettleUs & 0xff,
    rssiSettleUs >> 8,
  ];
}

/** Europe's limits for short-range devices, as shares of an hour (ERC Recommendation 70-03, annex 1). */
const DUTY_LIMITS = [
  [433.05, 434.79, 0.1],
  [865, 868.6, 0.01],
] as const;
/** The signal is about 500 kHz wide, so it fits none of the narrower sub-bands, and there the lowest limit holds. */
const HALF_WIDTH_MHZ = 0.25;

export function dutyLimitAt(mhz: number): number | null {
  const fitting = DUTY_LIMITS.find(([from, to]) => mhz - HALF_WIDTH_MHZ >= from && mhz + HALF_WIDTH_MHZ <= to);
  return fitting?.[2] ?? ((mhz >= 862 && mhz <= 870) || (mhz >= 433 && mhz <= 435) ? 0.001 : null);
}
