export const UNTAGGED = -1;
const NONE = -1;

// An entry is three integers: the next entry, a tag, and how many packets in a row have it.
const ENTRY_LENGTH = 3;
const TAG = 1;
const COUNT = 2;

/**
 * A number for each queued packet, such as when it arrived, as one linked list for each link. An overloaded network
 * would fill any memory, so past `maxEntries` packets are only counted, and come out as `UNTAGGED`.
 */
export class PacketTags {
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

  push(link: number, given: number): void {
    const tag = this.live < this.maxEntries ? given : UNTAGGED;
    const tail = this.tails[link];
    if (tail !== NONE && this.entries[tail + TAG] === tag) {
      this.entries[tail + COUNT]++;
      return;
    }
    const entry = this.allocate();
    const { entries } = this;
    entries[entry] = NONE;
    entries[entry + TAG] = tag;
    entries[entry + COUNT] = 1;
    if (tail === NONE) this.heads[link] = entry;
    else entries[tail] = entry;
    this.tails[link] = entry;
  }

  get isFull(): boolean {
    return this.live >= this.maxEntries;
  }

  /** The tag of a link's oldest packet. The link must have one. */
  first(link: number): number {
    return this.entries[this.heads[link] + TAG];
  }

  /** Removes that packet, and returns its tag. */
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
    return entries[entry + TAG];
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
