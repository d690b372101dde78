export const NO_QUEUE_LIMIT = 2 ** 31 - 1;
export const NOTHING_DELIVERED = -1;

/** A packet that firmware dropped. */
export interface GivenUp {
  readonly link: number;
  /** How many of the slot's acknowledgements came before it. */
  readonly acksBefore: number;
  /** It had reached its receiver, and only the ACKs were lost. */
  readonly wasDelivered: boolean;
}

/** What happened to packets in one slot. Each list names a link once for each packet. */
export interface PacketLog {
  readonly arrived: number[];
  /** Arrivals that found their queue full, and then the packets in `givenUp`. */
  readonly dropped: number[];
  /** Packets handed up at the receiver, repeats left out. */
  readonly delivered: number[];
  readonly acknowledged: number[];
  givenUp: GivenUp[] | undefined;
}

function emptyLog(): PacketLog {
  return { arrived: [], dropped: [], delivered: [], acknowledged: [], givenUp: undefined };
}

/** One stop-and-wait queue for each link. Packets have no content, so a queue is a length and two numbers. */
export class PacketQueues {
  readonly lengths: Int32Array;
  /** The sequence number of the packet at the head of each queue. */
  readonly sequences: Uint8Array;
  /** The receiver's duplicate filter. */
  readonly lastDelivered: Int16Array;
  private log: PacketLog = emptyLog();

  constructor(
    linkCount: number,
    readonly limit: number = NO_QUEUE_LIMIT,
  ) {
    this.lengths = new Int32Array(linkCount);
    this.sequences = new Uint8Array(linkCount);
    this.lastDelivered = new Int16Array(linkCount).fill(NOTHING_DELIVERED);
  }

  /** What firmware sees. The verifier chooses a length only when it is read. */
  lengthOf(link: number): number {
    return this.lengths[link];
  }

  /** Whether it holds fewer packets, and has room for more. */
  isShortOf(link: number, backlog: number): boolean {
    return this.lengths[link] < Math.min(backlog, this.limit);
  }

  arrive(link: number): void {
    this.log.arrived.push(link);
    if (this.lengths[link] < this.limit) this.lengths[link]++;
    else this.log.dropped.push(link);
  }

  /** Returns false for a repeat of the packet before. */
  deliver(link: number, sequence: number): boolean {
    if (this.lastDelivered[link] === sequence) return false;
    this.lastDelivered[link] = sequence;
    this.log.delivered.push(link);
    return true;
  }

  /** Removes the head packet if `sequence` is its number. */
  acknowledge(link: number, sequence: number): boolean {
    if (this.sequences[link] !== sequence || this.lengthOf(link) === 0) return false;
    this.removeHead(link);
    this.log.acknowledged.push(link);
    return true;
  }

  /** Returns false if the queue is empty. */
  drop(link: number): boolean {
    if (this.lengthOf(link) === 0) return false;
    const { log } = this;
    const wasDelivered = this.lastDelivered[link] === this.sequences[link];
    log.givenUp ??= [];
    log.givenUp.push({ link, acksBefore: log.acknowledged.length, wasDelivered });
    log.dropped.push(link);
    this.removeHead(link);
    return true;
  }

  takeLog(): PacketLog {
    const { log } = this;
    this.log = emptyLog();
    return log;
  }

  protected removeHead(link: number): void {
    this.lengths[link]--;
    this.sequences[link]++;
    // After 255 packets that nobody received, the next must not pass for a repeat.
    if (this.lastDelivered[link] === this.sequences[link]) this.lastDelivered[link] = NOTHING_DELIVERED;
  }
}
