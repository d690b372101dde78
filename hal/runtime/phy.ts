export interface PhyProfile {
  readonly byteUs: number;
  /** Preamble, start-of-frame delimiter and length. */
  readonly headerBytes: number;
  /** The time to switch between receiving and sending. */
  readonly turnaroundUs: number;
  readonly maxFrameBytes: number;
}

/**
 * In each 802.15.4 PHY here, aTurnaroundTime is 12 symbols. The CC1101 at 250 kBaud has 4 bytes of preamble, 4 of
 * sync word and a length; its own CRC takes the place of the FCS, and its FIFO bounds the frame.
 */
export const PHY_PROFILES = {
  '802.15.4': { byteUs: 32, headerBytes: 6, turnaroundUs: 192, maxFrameBytes: 127 },
  '802.15.4-bpsk-915': { byteUs: 200, headerBytes: 6, turnaroundUs: 300, maxFrameBytes: 127 },
  '802.15.4-bpsk-868': { byteUs: 400, headerBytes: 6, turnaroundUs: 600, maxFrameBytes: 127 },
  cc1101: { byteUs: 32, headerBytes: 9, turnaroundUs: 31, maxFrameBytes: 63 },
} as const satisfies Record<string, PhyProfile>;

export type PhyName = keyof typeof PHY_PROFILES;

export interface ChannelRange {
  readonly first: number;
  readonly last: number;
  /** Where a slot begins, unless the scenario says otherwise. */
  readonly usual: number;
}

/** The numbers of 802.15.4's channel page 0. Those of the CC1101 count up from its base frequency. */
export const PHY_CHANNELS: Readonly<Record<PhyName, ChannelRange>> = {
  '802.15.4': { first: 11, last: 26, usual: 26 },
  '802.15.4-bpsk-915': { first: 1, last: 10, usual: 1 },
  '802.15.4-bpsk-868': { first: 0, last: 0, usual: 0 },
  cc1101: { first: 0, last: 15, usual: 0 },
};

/** MAC header (9), kind, value and FCS (2): what a frame adds to its payload. */
export const FRAME_OVERHEAD_BYTES = 13;

export function airtimeUs(phy: PhyProfile, payloadBytes: number): number {
  return (phy.headerBytes + FRAME_OVERHEAD_BYTES + payloadBytes) * phy.byteUs;
}

export function maxPayloadBytes(phy: PhyProfile): number {
  return phy.maxFrameBytes - FRAME_OVERHEAD_BYTES;
}
