import type { Desk } from '../../boards/board.js';
import { BoardMedium } from '../../boards/board-medium.js';
import type { Fault } from '../../boards/faults/fault.js';
import { withChannel } from '../../boards/faults/lossy-channel.js';
import { type Clocks, type FaultyWorld, withFaults } from '../../boards/faults/with-faults.js';
import { ChannelSwitch } from '../../boards/sim/channel-switch.js';
import { RadioBus } from '../../boards/sim/radio-bus.js';
import type { Medium } from '../../hal/runtime/air.js';
import { isImageMac } from '../../hal/runtime/bank.js';
import { siteOn } from '../scenario/channels.js';
import type { Scenario } from '../scenario/scenario.js';

/** What one run meets: the bus or a radio model, then the boards, then whatever the scenario spoils. */
export function surroundingsOf(scenario: Scenario, run: number, desk?: Desk, clocks?: Clocks): FaultyWorld {
  const { boards, traffic, channel, faults, timing } = scenario;
  const seed = { seed: scenario.seed, run };
  const mediumOn = (channel: number): Medium => {
    const { network, propagation } = siteOn(scenario, channel);
    return propagation?.medium(network.hearers, timing.slotUs, seed) ?? new RadioBus(network.hearers);
  };
  let medium = scenario.channels.siteOn ? new ChannelSwitch(mediumOn) : mediumOn(scenario.channels.home);
  if (desk && boards) medium = new BoardMedium(medium, desk, { ...boards, payloadBytes: traffic.payloadBytes });
  // Compiled firmware runs its start-up code when a dead node comes back. These go last, which leaves the others' draws.
  const revivals = faults.flatMap((fault): Fault[] =>
    fault.kind === 'die' && isImageMac(scenario.mac.firmware)
      ? [{ ...fault, kind: 'reboot', at: fault.until, until: fault.until + 1 }]
      : [],
  );
  return withFaults(withChannel(medium, channel, seed), [...faults, ...revivals], seed, timing, clocks);
}
