export const UNTIMED = -1;
const NONE = -1;

// An entry is three integers: the next entry, a slot, and how many packets arrived in it.
const ENTRY_LENGTH = 3;
const SLOT = 1;
const COUNT = 2;

/**
 * When each queued packet arrived, as one linked list for each link. An overloaded network would fill any
 * memory, so past `maxEntries` packets are only counted, and come out as `UNTIMED`.
 */
export class ArrivalTimes {
  private entries: Int32Array = new Int32Array(1024 * ENTRY_LENGTH);
  private used = 0;
  private live = 0;
  private firstFree = NONE;
  private readonly heads: Int32Array;
  private readonly tails: Int32Array;

  constructor(
    linkCount: number,
    private readonly maxEntries: number = 8_000_000,
  ) {
    this.heads = new Int32Array(linkCount).fill(NONE);
    this.tails = new Int32Array(linkCount).fill(NONE);
  }

  push(link: number, arrivalSlot: number): void {
    const slot = this.live < this.maxEntries ? arrivalSlot : UNTIMED;
    const tail = this.tails[link];
    if (tail !== NONE && this.entries[tail + SLOT] === slot) {
      this.entries[tail + COUNT]++;
      return;
    }
    const entry = this.allocate();
    const { entries } = this;
    entries[entry] = NONE;
    entries[entry + SLOT] = slot;
    entries[entry + COUNT] = 1;
    if (tail === NONE) this.heads[link] = entry;
    else entries[tail] = entry;
    this.tails[link] = entry;
  }

  /** Removes the oldest packet of a link, which must have one, and returns its slot. */
  shift(link: number): number {
    const { entries } = this;
    const entry = this.heads[link];
    if (--entries[entry + COUNT] === 0) {
      this.heads[link] = entries[entry];
      if (entries[entry] === NONE) this.tails[link] = NONE;
      entries[entry] = this.firstFree;
      this.firstFree = entry;
      this.live--;
    }
    return entries[entry + SLOT];
  }

  private allocate(): number {
    this.live++;
    const free = this.firstFree;
    if (free !== NONE) {
      this.firstFree = this.entries[free];
      return free;
    }
    if (this.used === this.entries.length) {
      const larger = new Int32Array(2 * this.used);
      larger.set(this.entries);
      this.entries = larger;
    }
    this.used += ENTRY_LENGTH;
    return this.used - ENTRY_LENGTH;
  }
}
