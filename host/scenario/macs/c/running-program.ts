import type { Frame } from '../../../../hal/frame.js';
import type { Radio } from '../../../../hal/radio.js';
import type { Rebootable } from '../../../../hal/runtime/bank.js';
import { ImageBank } from '../../../../hal/runtime/image-bank.js';
import type { PackedCell } from '../../../../hal/runtime/packed-cells.js';
import type { Configuration } from './configuration.js';
import { CONFIGURING_CALLS, forbidden, radioCalls } from './hal-calls.js';
import type { Heap } from './heap.js';
import type { Runner } from './instance.js';
import { Instance, Known } from './instance.js';
import { type Imports, libc } from './libc.js';
import type { Program } from './program.js';

/** Up to this many words, the module's own loop swaps faster than `set`. */
const SHORT_ROW = 64;
const MAX_LINE_BYTES = 2000;

/** The handlers of all nodes. One instance serves them, and a node's variables are swapped in round each call. */
export class RunningProgram implements Rebootable {
  readonly bank: ImageBank;
  private readonly instance: Instance;
  private readonly runSlot: Runner;
  private readonly runTimer: Runner;
  private readonly runFrame: Runner;
  private readonly runBusy: Runner;
  private readonly words: Int32Array;
  private readonly variables: Int32Array;
  private readonly frameWord: number;
  private readonly rowsAt: number;
  private readonly rowBytes: number;
  private readonly memoryEnd: number;
  private readonly isLong: boolean;
  /** What printf has given of the line under way. */
  private line: string | undefined;

  constructor(
    program: Program,
    configuration: Configuration & { readonly cells: readonly PackedCell[] },
    nodeCount: number,
    private readonly radio: Radio,
  ) {
    const { initial, counters } = configuration;
    const imports = (heap: () => Heap): Imports => ({
      // What constructors print belongs to no node, and `configure` has reported it.
      ...libc(heap, (text) => this.instance && this.print(text)),
      ...forbidden(CONFIGURING_CALLS, 'can be called only in ms_configure'),
      ...radioCalls(radio, heap, counters),
    });
    const instance = new Instance(program, imports, nodeCount * initial.byteLength);
    const { words, bytes } = instance.heap;
    this.instance = instance;
    this.runSlot = instance.exports.run_ms_on_slot;
    this.runTimer = instance.exports.run_ms_on_timer;
    this.runFrame = instance.exports.run_ms_on_frame;
    this.runBusy = instance.exports.run_ms_on_busy;
    this.words = words;
    this.variables = instance.variables;
    this.frameWord = (instance.knownAt + Known.FRAME) >> 2;
    this.rowsAt = instance.roomAt | 0;
    this.rowBytes = initial.byteLength;
    this.memoryEnd = bytes.length;
    this.isLong = initial.length > SHORT_ROW;
    bytes.writeUInt32LE(radio.layout.data() + 2 ** 16 * radio.layout.phaseCount, instance.knownAt + Known.LAYOUT);
    bytes.writeUInt32LE(instance.start, instance.knownAt + Known.VARIABLES);
    bytes.writeUInt32LE(this.isLong ? 0 : initial.length / 2, instance.knownAt + Known.WORD_COUNT);
    instance.config.set(configuration.config);
    const untouchable = instance.untouchable.map((live) => [live, Buffer.from(live)]);
    const findStrayWrite = (): string | undefined =>
      untouchable.every(([live, copy]) => live.equals(copy))
        ? undefined
        : 'on some node a pointer has written to a constant, to ms_config, or past the last variable';
    const rows = new Int32Array(words.buffer, this.rowsAt, nodeCount * initial.length);
    this.bank = new ImageBank({ ...configuration, findStrayWrite }, nodeCount, rows);
  }

  onBoot(): void {
    this.instance.exports.run_ms_on_boot(this.enter(), this.rowAt(), 0);
    this.leave();
    this.bank.clearSlotVariables(this.radio.address);
  }

  onSlot(): void {
    this.runSlot(this.enter(), this.rowAt(), 0);
    this.leave();
  }

  onTimer(phase: number): void {
    this.runTimer(this.enter(), this.rowAt(), phase);
    this.leave();
  }

  onBusy(phase: number): void {
    this.runBusy(this.enter(), this.rowAt(), phase);
    this.leave();
  }

  onFrame(phase: number, { kind, value, source, destination, payload }: Frame): void {
    const { words, frameWord } = this;
    const { length } = payload;
    words[frameWord] = kind | (value << 8) | (source << 16);
    words[frameWord + 1] = destination | (length << 16);
    // The payload ends where the memory does, so reading past it traps.
    words[frameWord + 2] = this.memoryEnd - length;
    if (length > 0) this.instance.heap.bytes.set(payload, this.memoryEnd - length);
    this.runFrame(this.enter(), this.rowAt(), phase);
    this.leave();
  }

  explain(error: unknown): Error {
    this.leave();
    return this.instance.explain(error);
  }

  // Each handler has a call of its own between these two, which V8 makes much cheaper than one that they share.
  private enter(): number {
    const { address, linkCount } = this.radio;
    if (this.isLong) this.variables.set(this.bank.rows[address]);
    return address | (linkCount << 16);
  }

  private leave(): void {
    if (this.isLong || this.line !== undefined) this.finish();
  }

  private rowAt(): number {
    return this.rowsAt + this.radio.address * this.rowBytes;
  }

  private finish(): void {
    if (this.isLong) this.bank.rows[this.radio.address].set(this.variables);
    if (this.line) this.print('\n');
    this.line = undefined;
  }

  private print(text: string): void {
    const lines = ((this.line ?? '') + text).split('\n');
    this.line = lines.pop()?.slice(0, MAX_LINE_BYTES);
    for (const line of lines) this.radio.log(Buffer.from(line, 'latin1').toString().replace(/\r$/, ''));
  }
}
