import type { Air, Medium, Signals } from '../../hal/runtime/air.js';

/** Where each channel has a medium of its own. */
export class ChannelSwitch implements Medium {
  private readonly media = new Map<number, Medium>();

  constructor(private readonly mediumOf: (channel: number) => Medium) {}

  carry(air: Air, signals: Signals): undefined {
    const { channels, isTuned, home } = air.tuner;
    if (!isTuned) return void this.on(home).carry(air, signals);
    for (const channel of new Set(air.senders.subarray(0, air.senderCount).map((sender) => channels[sender]))) {
      this.on(channel).carry(air, {
        reach: (listener: number, sender: number): void =>
          void (channels[sender] === channel && signals.reach(listener, sender)),
        disturb: (listener: number, source: number): void =>
          void (channels[source] === channel && signals.disturb(listener, source)),
      });
    }
  }

  private on(channel: number): Medium {
    const medium = this.media.get(channel) ?? this.mediumOf(channel);
    this.media.set(channel, medium);
    return medium;
  }
}
