const REFLECTED_POLYNOMIAL = 0x8408;

/** The ITU-T CRC-16, least significant bit first. From a start of 0 it is the 802.15.4 FCS. */
export function crc16(bytes: Uint8Array, start: number = 0): number {
  let crc = start;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ REFLECTED_POLYNOMIAL : crc >> 1;
  }
  return crc;
}
