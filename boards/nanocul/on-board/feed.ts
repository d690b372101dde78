import { littleEndian } from './plan.js';

/** As in image/mac/queues.c. */
const [RING_BYTES, MANY, END_OF_RUN, END_OF_SLOT, MAX_COUNT] = [128, 0x80, 0xfe, 0xff, 0xffff];
/** A board reads a piece between two phases. */
const PIECE_BYTES = 32;
/** So that any slot's arrivals fit beside a piece. */
export const MAX_LINKS = 31;

/** One board's arrivals as a stream of bytes, kept as far ahead as the board has room for. */
export class Feed {
  /** Bytes that the board has confirmed. */
  offset = 0;
  private waiting: number[] = [];
  private taken = 0;
  /** Of each slot that is encoded and not yet played. */
  private readonly sizes: number[] = [];
  private hasEnded = false;

  /** `countsIn` gives a slot's packets for each of the board's links, or nothing once the run is over. */
  constructor(
    private nextSlot: number,
    private readonly countsIn: (slot: number) => readonly number[] | undefined,
  ) {}

  /** What to send now. It is empty until the board has room for it. */
  get piece(): number[] {
    while (!this.hasEnded && this.waiting.length < PIECE_BYTES) this.encodeSlot();
    const piece = this.waiting.slice(0, PIECE_BYTES);
    return this.offset + piece.length - this.taken <= RING_BYTES ? piece : [];
  }

  confirm(length: number): void {
    this.offset += length;
    this.waiting = this.waiting.slice(length);
  }

  noteSlotPlayed(): void {
    this.taken += this.sizes.shift() ?? 0;
  }

  private encodeSlot(): void {
    const counts = this.countsIn(this.nextSlot++);
    const bytes = (counts ?? []).flatMap((total, link) => {
      if (total <= 3) return new Array<number>(total).fill(link);
      const parts = Array.from({ length: Math.ceil(total / MAX_COUNT) }, (_, part) =>
        Math.min(MAX_COUNT, total - part * MAX_COUNT),
      );
      return parts.flatMap((count) => [MANY | link, ...littleEndian(2, count)]);
    });
    this.hasEnded = counts === undefined;
    this.waiting.push(...bytes, this.hasEnded ? END_OF_RUN : END_OF_SLOT);
    this.sizes.push(bytes.length + 1);
  }
}
