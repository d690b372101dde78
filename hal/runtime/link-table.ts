import { NO_LINK } from '../radio.js';
import { type Adjacency, groupByRow } from './adjacency.js';

/** The directed links of a network. A pair of nodes has at most one link in each direction. */
export class LinkTable {
  readonly count: number;
  /** The links on which each node sends. Firmware knows a link by its place in this row. */
  readonly outgoing: Adjacency;

  constructor(
    readonly nodeCount: number,
    readonly from: Int32Array,
    readonly to: Int32Array,
  ) {
    this.count = from.length;
    this.outgoing = groupByRow(
      nodeCount,
      from,
      from.map((_, link) => link),
    );
  }

  between(sender: number, receiver: number): number {
    const { starts, items } = this.outgoing;
    for (let i = starts[sender]; i < starts[sender + 1]; i++) {
      if (this.to[items[i]] === receiver) return items[i];
    }
    return NO_LINK;
  }
}
