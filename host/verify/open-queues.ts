import { rowOf } from '../../hal/runtime/adjacency.js';
import type { LinkTable } from '../../hal/runtime/link-table.js';
import { PacketQueues } from '../../hal/runtime/packet-queues.js';
import type { Choices } from './choices.js';
import type { Model } from './model.js';

const Known = { AT_LEAST: 0, EXACTLY: 1, LONG: 2 } as const;
const NO_CHOICE = -1;

/**
 * Queues on which any number of packets may have arrived. `lengths` holds the least that each can be, and a length is
 * chosen only when firmware reads it. A long queue, one at the horizon or past it, is chosen anew once a packet has left.
 */
export class OpenQueues extends PacketQueues {
  /** By link: the fewest packets with which this slot can have begun. */
  readonly initial: Int32Array;
  /** Makes long queues look this much longer, which must change nothing. */
  stretch = 0;
  hasLongRead = false;
  /** The most packets that have left one queue in this slot. */
  mostRemoved = 0;
  private readonly known: Uint8Array;
  private readonly removed: Int32Array;
  private readonly removedAtNode: Int32Array;
  /** For a long queue: where in the path it was ranked among its node's other long ones. */
  private readonly rankedAt: Int32Array;
  private readonly siblings: readonly Int32Array[];

  constructor(
    private readonly links: LinkTable,
    private readonly model: Model,
    private readonly choices: Choices,
  ) {
    super(links.count);
    this.initial = new Int32Array(links.count);
    this.known = new Uint8Array(links.count);
    this.removed = new Int32Array(links.count);
    this.removedAtNode = new Int32Array(links.nodeCount);
    this.rankedAt = new Int32Array(links.count);
    this.siblings = Array.from(links.from, (node) => rowOf(links.outgoing, node));
  }

  /** Call it once `lengths` is set. */
  beginSlot(): void {
    for (let link = 0; link < this.lengths.length; link++) {
      this.initial[link] = this.lengths[link];
      this.known[link] = Known.AT_LEAST;
      this.removed[link] = this.removedAtNode[this.links.from[link]] = 0;
    }
    this.hasLongRead = false;
    this.mostRemoved = 0;
  }

  override lengthOf(link: number): number {
    if (this.known[link] === Known.AT_LEAST) this.choose(link);
    if (this.known[link] === Known.EXACTLY) return this.lengths[link];
    return (
      this.lengths[link] + this.rankOf(link) + Math.max(0, this.stretch - this.removedAtNode[this.links.from[link]])
    );
  }

  protected override removeHead(link: number): void {
    super.removeHead(link);
    this.mostRemoved = Math.max(this.mostRemoved, ++this.removed[link]);
    this.removedAtNode[this.links.from[link]]++;
    // It may now be short, and the order of the node's long queues may have changed.
    for (const other of this.siblings[link]) if (this.known[other] === Known.LONG) this.known[other] = Known.AT_LEAST;
  }

  private choose(link: number): void {
    const { lengths: tried, horizon } = this.model;
    const least = this.lengths[link];
    let longer = 0;
    while (longer < tried.length && tried[longer] <= least) longer++;
    const exactCount = least === horizon ? 0 : 1 + tried.length - longer;
    const choice = this.choices.pick(exactCount + (horizon === undefined ? 0 : 1));
    if (horizon !== undefined && choice === exactCount) {
      this.chooseLong(link, horizon);
    } else {
      this.known[link] = Known.EXACTLY;
      this.lengths[link] = choice === 0 ? least : tried[longer + choice - 1];
      this.initial[link] = Math.max(this.initial[link], this.lengths[link] + this.removed[link]);
    }
  }

  /** Ranks cost paths, so they are tried only where a node reads two long queues, and could compare them. */
  private chooseLong(link: number, horizon: number): void {
    const { choices, rankedAt } = this;
    const siblings = this.siblings[link];
    rankedAt[link] = siblings.length > 1 ? choices.open(1) : NO_CHOICE;
    for (const other of siblings) {
      if (this.known[other] !== Known.LONG) continue;
      choices.widen(rankedAt[other], siblings.length);
      choices.widen(rankedAt[link], siblings.length);
    }
    this.known[link] = Known.LONG;
    this.lengths[link] = horizon;
    this.initial[link] = Math.max(this.initial[link], horizon + this.rankOf(link) + this.removed[link]);
    this.hasLongRead = true;
    choices.hasVagueOdds[this.links.from[link]] = 1;
  }

  private rankOf(link: number): number {
    return this.rankedAt[link] === NO_CHOICE ? 0 : this.choices.path[this.rankedAt[link]];
  }
}
