import type { Desk } from '../../boards/board.js';
import { BoardMedium } from '../../boards/board-medium.js';
import { withChannel } from '../../boards/faults/lossy-channel.js';
import { RadioBus } from '../../boards/sim/radio-bus.js';
import type { Medium } from '../../hal/air.js';
import type { Scenario } from '../scenario/scenario.js';

/** The medium of one run: the bus, then the boards, then whatever the scenario spoils. */
export function mediumOf(scenario: Scenario, run: number, desk?: Desk): Medium {
  const { network, boards, traffic, channel, seed } = scenario;
  let medium: Medium = new RadioBus(network.hearers);
  if (desk && boards) {
    const mask = boards.isMasked ? network.hearers : undefined;
    medium = new BoardMedium(medium, desk, { nodes: boards.nodes, mask, payloadBytes: traffic.payloadBytes });
  }
  return withChannel(medium, channel, { seed, run });
}
