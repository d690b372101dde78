import type { Network } from './network.js';

const SENDS = 1;
const RECEIVES = 2;

/** Judges a schedule from the network alone, whatever the MAC believes. */
export class ConflictMonitor {
  private readonly roles: Uint8Array;

  constructor(private readonly network: Network) {
    this.roles = new Uint8Array(network.nodeNames.length);
  }

  /** Whether two of `active[first..]` share a node, or one's sender and another's receiver hear each other. */
  hasConflict(active: readonly number[], first: number = 0): boolean {
    const { roles } = this;
    const { from, to } = this.network.links;
    const { starts, items } = this.network.hearers;
    let found = false;
    for (let i = first; i < active.length; i++) {
      const link = active[i];
      if (roles[from[link]] !== 0 || roles[to[link]] !== 0) found = true;
      roles[from[link]] = SENDS;
      roles[to[link]] = RECEIVES;
    }
    for (let i = first; i < active.length; i++) {
      const sender = from[active[i]];
      for (let k = starts[sender], end = starts[sender + 1]; k < end; k++) {
        if (roles[items[k]] === RECEIVES && items[k] !== to[active[i]]) found = true;
      }
    }
    for (let i = first; i < active.length; i++) {
      roles[from[active[i]]] = 0;
      roles[to[active[i]]] = 0;
    }
    return found;
  }
}
