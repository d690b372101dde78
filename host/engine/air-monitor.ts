import { NO_LINK } from '../../hal/radio.js';
import type { Air } from '../../hal/runtime/air.js';
import type { LinkTable } from '../../hal/runtime/link-table.js';
import { destinationOf } from '../../hal/runtime/packed-frame.js';
import { Role, type SlotLayout } from '../../hal/slot-layout.js';
import { siteOn } from '../scenario/channels.js';
import { ConflictMonitor } from '../scenario/network/conflict-monitor.js';
import type { Scenario } from '../scenario/scenario.js';

/** The links that sent in one data phase and on one channel, two of which conflict. */
export interface Clash {
  readonly links: readonly number[];
  readonly channel: number;
}

/** Works out from the frames on the air, and not from the firmware, which links held the channel in a slot. */
export class AirMonitor {
  active: number[] = [];
  /** The slot's first. */
  clash: Clash | undefined;
  frames = 0;
  private readonly links: LinkTable;
  private readonly layout: SlotLayout;
  private readonly conflicts: ConflictMonitor;
  private readonly conflictsOn = new Map<number, ConflictMonitor>();

  constructor(private readonly scenario: Scenario) {
    this.links = scenario.network.links;
    this.layout = scenario.layout;
    this.conflicts = new ConflictMonitor(scenario.network);
  }

  beginSlot(): void {
    this.active = [];
    this.clash = undefined;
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
    if (air.tuner.isTuned) this.judgeByChannel(air, earlier);
    else if (this.conflicts.hasConflict(this.active, earlier))
      this.clash ??= { links: this.active.slice(earlier), channel: air.tuner.home };
    if (earlier > 0) this.active = [...new Set(this.active)];
  }

  private judgeByChannel({ tuner }: Air, first: number): void {
    if (this.active.length - first < 2) return;
    const channelOf = (link: number): number => tuner.channels[this.links.from[link]];
    const sending = this.active.slice(first);
    for (const channel of new Set(sending.map(channelOf))) {
      const monitor = this.conflictsOn.get(channel) ?? new ConflictMonitor(siteOn(this.scenario, channel).network);
      this.conflictsOn.set(channel, monitor);
      const links = sending.filter((link) => channelOf(link) === channel);
      if (monitor.hasConflict(links)) this.clash ??= { links, channel };
    }
  }
}
