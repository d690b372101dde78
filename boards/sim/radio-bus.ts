import type { Adjacency } from '../../hal/runtime/adjacency.js';
import type { Air, Medium, Signals } from '../../hal/runtime/air.js';

/** The simulated medium: a frame reaches every node that hears its sender. It knows nothing of links. */
export class RadioBus implements Medium {
  /** `hearers` gives, for each node, the nodes that hear it. */
  constructor(private readonly hearers: Adjacency) {}

  carry(air: Air, signals: Signals): undefined {
    const { starts, items } = this.hearers;
    for (let index = 0; index < air.senderCount; index++) {
      const sender = air.senders[index];
      for (let i = starts[sender], end = starts[sender + 1]; i < end; i++) signals.reach(items[i], sender);
    }
  }
}
