import { ByteCursor } from './byte-cursor.js';

const Section = { CUSTOM: 0, CODE: 10, DATA: 11 } as const;
const PREAMBLE_BYTES = 8;
const SEGMENT_NAMES = 9;
const [PASSIVE, WITH_MEMORY_INDEX] = [1, 2];

export interface WasmLayout {
  /** Where the code section's content begins in the file. DWARF counts from there. */
  readonly codeAt: number;
  readonly custom: ReadonlyMap<string, Buffer>;
  /** Where the constants lie in memory. The linker puts them before all variables. */
  readonly constants?: readonly [start: number, end: number];
  readonly firstDataAt?: number;
}

function segmentsIn(content: ByteCursor): [start: number, end: number][] {
  return Array.from({ length: content.unsigned() }, () => {
    const flags = content.unsigned();
    if (flags & WITH_MEMORY_INDEX) content.unsigned();
    // The offset is the expression `i32.const N end`.
    const [, start = 0] = flags & PASSIVE ? [] : [content.fixed(1), content.signed(), content.fixed(1)];
    return [start, start + content.counted().length];
  });
}

function segmentNamed(wanted: string, names: Buffer = Buffer.of()): number {
  for (const cursor = new ByteCursor(names); !cursor.isDone; ) {
    const [id, content] = [cursor.fixed(1), new ByteCursor(cursor.counted())];
    for (let left = id === SEGMENT_NAMES ? content.unsigned() : 0; left > 0; left--) {
      const index = content.unsigned();
      if (content.counted().toString() === wanted) return index;
    }
  }
  return -1;
}

/** For a module that has been validated. */
export function layoutOf(wasm: Buffer): WasmLayout {
  const custom = new Map<string, Buffer>();
  let segments: [number, number][] = [];
  let codeAt = 0;
  for (const cursor = new ByteCursor(wasm, PREAMBLE_BYTES); !cursor.isDone; ) {
    const [id, content] = [cursor.fixed(1), new ByteCursor(cursor.counted())];
    if (id === Section.CODE) codeAt = cursor.at - content.bytes.length;
    else if (id === Section.DATA) segments = segmentsIn(content);
    else if (id === Section.CUSTOM) custom.set(content.counted().toString(), content.bytes.subarray(content.at));
  }
  return {
    codeAt,
    custom,
    constants: segments[segmentNamed('.rodata', custom.get('name'))],
    firstDataAt: segments[0]?.[0],
  };
}
