import type { Script } from '../../../boards/nanocul/on-board/crew.js';
import type { Begun, MacImage } from '../../../boards/nanocul/on-board/mac-board.js';
import { encodePlan, NOT_LINKED } from '../../../boards/nanocul/on-board/plan.js';
import type { BoardTiming } from '../../../boards/nanocul/on-board/timing.js';
import { bandOf, channelMhz } from '../../../boards/nanocul/tuning.js';
import { NO_LINK } from '../../../hal/radio.js';
import { rowOf } from '../../../hal/runtime/adjacency.js';
import type { PacketQueues } from '../../../hal/runtime/packet-queues.js';
import { Purpose, runKeys } from '../../../hal/runtime/random.js';
import { InputError } from '../../io/input/input-error.js';
import type { ResolvedBoards } from '../../scenario/resolve-boards.js';
import { onwardLinks, tunesOnBoard } from '../../scenario/resolve-on-board.js';
import type { Scenario } from '../../scenario/scenario.js';
import { createArrivals } from '../../scenario/traffic/arrivals.js';
import { checkFit } from './build-image.js';

export type OnBoardScenario = Scenario & { readonly boards: ResolvedBoards; readonly onBoard: BoardTiming };

/** One run of a scenario, as the boards are to be told it. */
export class RunScript implements Script {
  readonly timing: BoardTiming;
  readonly slots: number;
  readonly neighbours: number[][];
  slotsTaken = 0;
  /** By slot and link, from `slotsTaken` on. The host's own queues draw the same arrivals later. */
  private readonly arrivals = new Map<number, number[]>();
  private slotsDrawn = 0;
  private readonly draw: ReturnType<typeof createArrivals>;

  /** `queues` are the host's, which follow the logs. */
  constructor(
    private readonly scenario: OnBoardScenario,
    private readonly run: number,
    private readonly queues: PacketQueues,
    private readonly image: MacImage & { readonly file: string },
    private readonly panId: number,
  ) {
    const { boards, network, traffic, seed } = scenario;
    [this.timing, this.slots] = [scenario.onBoard, scenario.slots];
    this.neighbours = boards.nodes.map((node) =>
      Array.from(rowOf(network.hearers, node), (other) => boards.nodes.indexOf(other)),
    );
    this.draw = createArrivals(traffic, { seed, run });
  }

  noteTaken(slot: number): void {
    this.countsIn(slot);
    this.arrivals.delete(slot);
    this.slotsTaken = slot + 1;
  }

  arrivalsOf(board: number, slot: number): number[] {
    const counts = this.countsIn(slot);
    return Array.from(
      rowOf(this.scenario.network.links.outgoing, this.scenario.boards.nodes[board]),
      (link) => counts[link] ?? 0,
    );
  }

  planOf(board: number, place: number, slot: number): number[] {
    const { scenario, queues } = this;
    const {
      boards,
      traffic,
      network: { links },
    } = scenario;
    const [address, settings, onward = []] = [boards.nodes[board], boards.settings[board], onwardLinks(scenario)];
    const lengthOf = (link: number): number => {
      let length = queues.lengths[link];
      for (let before = this.slotsTaken; before < slot; before++) length += this.countsIn(before)[link] ?? 0;
      return Math.min(length, queues.limit);
    };
    const channels = tunesOnBoard(scenario.mac) ? [...scenario.channels.all] : [0];
    const plan = encodePlan({
      settings,
      timing: this.timing,
      panId: this.panId,
      address,
      place,
      keys: runKeys({ seed: scenario.seed, run: this.run }, Purpose.MAC),
      queueLimit: queues.limit,
      backlog: traffic.pattern === 'saturated' ? traffic.backlog : 0,
      packetBytes: traffic.payloadBytes,
      channelCount: channels.filter((channel) => bandOf(channelMhz(settings, channel))).length,
      links: Array.from(rowOf(links.outgoing, address), (link) => ({
        peer: links.to[link],
        length: lengthOf(link),
        sequence: queues.sequences[link],
      })),
      neighbours: Array.from(rowOf(scenario.peers, address), (other) => {
        const link = links.between(other, address);
        return {
          address: other,
          lastDelivered: queues.lastDelivered[link] ?? -1,
          onward: link === NO_LINK ? NOT_LINKED : onward[link],
        };
      }),
      options: scenario.options as Record<string, number>,
    });
    checkFit(this.image.file, this.image.flashBytes, this.image.ramBytes + plan.length);
    return plan;
  }

  check({ ramBytes, config }: Begun): void {
    const { file, flashBytes } = this.image;
    const { layout, mac, options } = this.scenario;
    checkFit(file, flashBytes, ramBytes);
    const simulated: Begun['config'] = {
      mini_slots: layout.miniSlots,
      burst: layout.burst,
      control_bytes: layout.controlBytes,
      depth: mac.firmware?.depth?.(options) ?? 1,
      slot_us: layout.slotUs,
    };
    for (const field of Object.keys(config) as (keyof typeof config)[]) {
      if (config[field] === simulated[field]) continue;
      throw new InputError(
        `${file}: ms_configure sets ${field} to ${config[field]} on the chip, and to ${simulated[field]} in the simulator. ` +
          'Look for arithmetic that needs more than a 16-bit int.',
      );
    }
  }

  private countsIn(slot: number): number[] {
    const { routes } = this.scenario;
    for (; this.slotsDrawn <= slot; this.slotsDrawn++) {
      const counts: number[] = [];
      const arrive = (stream: number): void => {
        const link = routes?.firstLinks[stream] ?? stream;
        counts[link] = (counts[link] ?? 0) + 1;
      };
      // A board keeps its own queues saturated.
      this.draw(this.slotsDrawn, { arrive, isShortOf: () => false });
      this.arrivals.set(this.slotsDrawn, counts);
    }
    return this.arrivals.get(slot) ?? [];
  }
}
