import type { Parser } from 'binary-parser';

/** A frame can pass its checksum and still be too short. */
export function tryParse<Fields>(parser: Parser, bytes: Uint8Array): Fields | undefined {
  try {
    return parser.parse(bytes);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
