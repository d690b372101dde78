import { NO_LINK } from '../../hal/radio.js';
import type { Air } from '../../hal/runtime/air.js';
import type { LinkTable } from '../../hal/runtime/link-table.js';
import { destinationOf } from '../../hal/runtime/packed-frame.js';
import { Role, type SlotLayout } from '../../hal/slot-layout.js';
import { ConflictMonitor } from '../scenario/network/conflict-monitor.js';
import type { Network } from '../scenario/network/network.js';

/** Works out from the frames on the air, and not from the firmware, which links held the channel in a slot. */
export class AirMonitor {
  active: number[] = [];
  conflict = false;
  frames = 0;
  private readonly links: LinkTable;
  private readonly conflicts: ConflictMonitor;

  constructor(
    network: Network,
    private readonly layout: SlotLayout,
  ) {
    this.links = network.links;
    this.conflicts = new ConflictMonitor(network);
  }

  beginSlot(): void {
    this.active = [];
    this.conflict = false;
    this.frames = 0;
  }

  watch(air: Air): void {
    this.frames += air.senderCount;
    if (this.layout.roleOf(air.phase) === Role.DATA) this.watchData(air);
  }

  private watchData(air: Air): void {
    const earlier = this.active.length;
    for (let i = 0; i < air.senderCount; i++) {
      const sender = air.senders[i];
      const link = this.links.between(sender, destinationOf(air.sent[sender]));
      if (link !== NO_LINK) this.active.push(link);
    }
    if (this.conflicts.hasConflict(this.active, earlier)) this.conflict = true;
    if (earlier > 0) this.active = [...new Set(this.active)];
  }
}
