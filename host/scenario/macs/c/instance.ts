import { InputError } from '../../../io/input/input-error.js';
import { megabytes } from '../../../io/input/limits.js';
import { listOf } from '../../../io/text/suggest.js';
import { mistakeIn, PlacedError } from '../../../io/user-source.js';
import { Heap } from './heap.js';
import type { Imports } from './libc.js';
import type { Program } from './program.js';
import { checkHandler, STACK_OVERFLOW, trapText } from './traps.js';

/** The offsets of `ms_known`, in minislot-wasm.h. */
export enum Known {
  LAYOUT = 4,
  VARIABLES = 8,
  WORD_COUNT = 12,
  FRAME = 16,
  CONFIG = 28,
}

export type Runner = (node: number, ownAt: number, phase: number) => void;

interface Exports
  extends Record<`run_ms_${'configure' | `on_${'boot' | 'slot' | 'timer' | 'frame' | 'busy'}`}`, Runner> {
  readonly memory: WebAssembly.Memory;
  minislot_1(): number;
  stack_pointer(): number;
  reset_stack(top: number): void;
}

const CONFIG_BYTES = 20;
const PAGE_BYTES = 2 ** 16;
const MAX_MEMORY_BYTES = 2 ** 30;
/** Above the variables lies a gap, which a write past the last of them leaves a mark in. */
const GUARD_BYTES = 256;
/** A function that calls no other uses this much of the stack without moving its pointer. */
const RED_ZONE = 256;
const MAX_VARIABLE_BYTES = 65_536;
/** Where the linker begins unless the stack comes first. */
const USUAL_DATA_START = 1024;
const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/^(malloc|calloc|realloc|free|_Zn[wa].*|_Zd[la].*)$/, 'There is no heap: use a static array.'],
  [/^s?rand$/, 'Draw with ms_below or ms_chance.'],
];

/** One copy of a program's code and memory. */
export class Instance {
  readonly heap: Heap;
  /** Where the variables lie, in whole 64-bit words. */
  readonly start: number;
  readonly end: number;
  /** Where `ms_known` lies, and the room that was asked for. */
  readonly knownAt: number;
  readonly roomAt: number;
  readonly exports: Exports;
  private readonly stackTop: number;

  /** It runs the program's constructors. Throws `InputError` if one fails, or if the imports lack a function. */
  constructor(
    private readonly program: Program,
    importsOn: (heap: () => Heap) => Imports,
    roomBytes: number = 0,
  ) {
    const { module, layout, variables, file } = program;
    const imports = importsOn(() => this.heap);
    const needed = WebAssembly.Module.imports(module);
    const env = Object.fromEntries(
      needed.map(({ name }) => [name, Object.hasOwn(imports, name) ? imports[name] : checkHandler(name)]),
    );
    const lacking = needed
      .filter((one) => one.module !== 'env' || one.kind !== 'function' || !env[one.name])
      .map(({ name }) => name);
    if (lacking.length > 0) {
      const advice = ADVICE.find(([names]) => lacking.some((name) => names.test(name)))?.[1];
      throw new InputError(
        `${file}: it uses ${listOf(lacking, 'and')}, which the HAL lacks. ` +
          (advice ?? 'minislot.h has all that there is. List further files of your own in mac.sources.'),
      );
    }
    this.exports = new WebAssembly.Instance(module, { env }).exports as unknown as Exports;
    if (roomBytes > MAX_MEMORY_BYTES)
      throw new InputError(
        `${file}: the variables of all nodes take over ${megabytes(MAX_MEMORY_BYTES)}. Use fewer nodes, or make tables const.`,
      );
    const { memory } = this.exports;
    // Two spare pages keep the room out of reach of a 16-bit index that has gone astray. A last one holds payloads.
    this.roomAt = (memory.grow(3 + Math.ceil(roomBytes / PAGE_BYTES)) + 2) * PAGE_BYTES;
    this.heap = new Heap(memory.buffer, variables.all);
    this.stackTop = this.exports.stack_pointer();
    const end = this.construct();
    const dataStart = layout.firstDataAt ?? (this.stackTop <= end ? this.stackTop : USUAL_DATA_START);
    this.start = (layout.constants?.[1] ?? dataStart) & ~7;
    this.end = Math.max(this.start, (end + 7) & ~7);
    this.knownAt = this.end + GUARD_BYTES;
    if (this.end - this.start > MAX_VARIABLE_BYTES + 8)
      throw new InputError(
        `${file}: its variables take ${this.end - this.start} bytes, and a node has ${MAX_VARIABLE_BYTES}. Shorten them, or make tables const.`,
      );
  }

  get variables(): Int32Array {
    return this.heap.words.subarray(this.start / 4, this.end / 4);
  }

  get config(): Buffer {
    return this.heap.bytes.subarray(this.knownAt + Known.CONFIG, this.knownAt + Known.CONFIG + CONFIG_BYTES);
  }

  /** What handlers must leave alone: the constants, the gap above the variables, and `ms_config`. */
  get untouchable(): Buffer[] {
    const { bytes } = this.heap;
    const gap = this.stackTop <= this.end ? GUARD_BYTES : 0;
    return [
      bytes.subarray(this.program.layout.constants?.[0] ?? this.start, this.start),
      bytes.subarray(this.end, this.end + gap),
      this.config,
    ];
  }

  /** For what a handler threw. It also makes the instance ready for the next. */
  explain(error: unknown): PlacedError {
    const cause = error as Error;
    const trap = trapText(cause);
    const stackLeft = this.exports.stack_pointer() >>> 0;
    const isOverflow = (trap !== undefined && stackLeft < RED_ZONE) || stackLeft > this.stackTop;
    this.exports.reset_stack(this.stackTop);
    return new PlacedError(
      isOverflow ? STACK_OVERFLOW : (trap ?? cause.message),
      this.program.sourceIn(cause.stack ?? ''),
    );
  }

  /** Gives the end of the variables. */
  private construct(): number {
    try {
      return this.exports.minislot_1();
    } catch (error) {
      throw mistakeIn(`${this.program.file}: before ms_configure`, this.explain(error));
    }
  }
}
