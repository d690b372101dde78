import { NO_LINK } from '../../hal/radio.js';
import { NO_QUEUE_LIMIT, PacketQueues } from '../../hal/runtime/packet-queues.js';
import { pastLimit } from '../io/input/limits.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Inlet } from '../scenario/traffic/arrivals.js';
import { nextLink, type Routes } from '../scenario/traffic/routes.js';
import { PacketTags } from './packet-tags.js';
import type { FlowEvents } from './slot.js';

/** The flow of a packet that a test has put on a link. It ends after that hop. */
const NO_FLOW = -1;
const MAX_WAITING = 8_000_000;

interface Packet {
  readonly flow: number;
  readonly bornIn: number;
  readonly link: number;
}

type OpenEvents = { readonly [Key in keyof FlowEvents]: FlowEvents[Key][number][] };

/** All that lasts from one slot to the next, beside the state of plain queues. */
interface Carried {
  readonly flows: PacketTags;
  readonly births: PacketTags;
  /** By link: the packet at its head has moved on, and the sender holds only a copy. */
  readonly hasMovedOn: Uint8Array;
  /** By flow: its packets in the queue of its first link. */
  readonly atSource: Int32Array;
  /** Delivered in the latest slot, each with the link that it takes next. */
  readonly forwarded: Packet[];
}

/** Queues whose packets belong to flows. A packet that is delivered joins the queue of its next hop. */
export class RoutedQueues extends PacketQueues {
  /** Where traffic comes in, by flow. */
  readonly inlet: Inlet;
  private readonly state: Carried;
  /** Left their queue in this slot undelivered. A frame that was sent before that may still deliver one. */
  private abandoned: (Packet & { readonly sequence: number })[] = [];
  private events: OpenEvents | undefined;
  private slot = 0;

  constructor(
    private readonly scenario: Scenario,
    private readonly routes: Routes,
  ) {
    super(scenario.links.length, scenario.traffic.queueLimit ?? NO_QUEUE_LIMIT);
    const { length } = this.lengths;
    const atSource = new Int32Array(routes.firstLinks.length);
    this.state = {
      flows: new PacketTags(length, MAX_WAITING),
      births: new PacketTags(length, MAX_WAITING),
      hasMovedOn: new Uint8Array(length),
      atSource,
      forwarded: [],
    };
    this.inlet = {
      arrive: (flow: number): void => {
        this.open().generated.push(flow);
        if (this.enter(flow, this.slot, routes.firstLinks[flow])) atSource[flow]++;
      },
      isShortOf: (flow: number, backlog: number): boolean =>
        atSource[flow] < backlog && this.lengths[routes.firstLinks[flow]] < this.limit,
    };
  }

  /** Forwarded packets are older than this slot's new ones, so they come first. */
  beginSlot(slot: number): void {
    this.slot = slot;
    const { forwarded } = this.state;
    if (forwarded.length > 0) for (const { flow, bornIn, link } of forwarded.splice(0)) this.enter(flow, bornIn, link);
  }

  /** With the packets that are being forwarded. */
  comingLength(link: number): number {
    return Math.min(this.limit, this.lengths[link] + this.state.forwarded.filter((one) => one.link === link).length);
  }

  override arrive(link: number): void {
    this.enter(NO_FLOW, this.slot, link);
  }

  override deliver(link: number, sequence: number): boolean {
    if (!super.deliver(link, sequence)) return false;
    const { flows, births, hasMovedOn } = this.state;
    if (sequence === this.sequences[link] && this.lengths[link] > 0) {
      if (hasMovedOn[link] === 0) this.moveOn({ flow: flows.first(link), bornIn: births.first(link), link });
      hasMovedOn[link] = 1;
    } else {
      const place = this.abandoned.findIndex((one) => one.link === link && one.sequence === sequence);
      if (place >= 0) this.moveOn(this.abandoned.splice(place, 1)[0]);
    }
    return true;
  }

  takeEvents(): FlowEvents | undefined {
    if (this.abandoned.length > 0)
      for (const { flow, link } of this.abandoned.splice(0)) this.open().lost.push({ flow, link, byFirmware: true });
    const { events } = this;
    this.events = undefined;
    return events;
  }

  /** Between slots. */
  save(): unknown {
    return structuredClone(this.state);
  }

  load(saved: unknown): void {
    const { flows, births, hasMovedOn, atSource, forwarded } = structuredClone(saved as Carried);
    const { state } = this;
    Object.assign(state.flows, flows);
    Object.assign(state.births, births);
    state.hasMovedOn.set(hasMovedOn);
    state.atSource.set(atSource);
    state.forwarded.splice(0, state.forwarded.length, ...forwarded);
  }

  protected override removeHead(link: number): void {
    const { flows, births, hasMovedOn, atSource } = this.state;
    const [flow, bornIn] = [flows.shift(link), births.shift(link)];
    if (this.routes.firstLinks[flow] === link) atSource[flow]--;
    if (hasMovedOn[link] === 0 && flow !== NO_FLOW)
      this.abandoned.push({ flow, bornIn, link, sequence: this.sequences[link] });
    hasMovedOn[link] = 0;
    super.removeHead(link);
  }

  private enter(flow: number, bornIn: number, link: number): boolean {
    const { flows, births } = this.state;
    if (flows.isFull || births.isFull)
      throw pastLimit(MAX_WAITING, 'packets wait in queues', 'Lower the load, or set traffic.queueLimit.');
    const fits = this.lengths[link] < this.limit;
    super.arrive(link);
    if (fits) {
      flows.push(link, flow);
      births.push(link, bornIn);
    } else if (flow !== NO_FLOW) {
      this.open().lost.push({ flow, link, byFirmware: false });
    }
    return fits;
  }

  private moveOn({ flow, bornIn, link }: Packet): void {
    if (flow === NO_FLOW) return;
    const next = nextLink(this.routes, flow, this.scenario.network.links.to[link]);
    if (next === NO_LINK) this.open().delivered.push({ flow, delay: this.slot - bornIn + 1 });
    else this.state.forwarded.push({ flow, bornIn, link: next });
  }

  private open(): OpenEvents {
    this.events ??= { generated: [], delivered: [], lost: [] };
    return this.events;
  }
}
