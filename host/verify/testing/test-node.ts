import * as z from 'zod';
import type { Mac } from '../../../hal/firmware.js';
import { BROADCAST, type Kind, MAX_KIND, MAX_VALUE } from '../../../hal/frame.js';
import type { Memory, MemorySpec } from '../../../hal/memory.js';
import type { OptionSpecs, Options } from '../../../hal/options.js';
import type { Air, Signals } from '../../../hal/runtime/air.js';
import { UNKNOWN_SOURCE } from '../../../hal/runtime/air.js';
import { packFrame } from '../../../hal/runtime/packed-frame.js';
import type { RandomSource } from '../../../hal/runtime/random.js';
import type { SlotLayout } from '../../../hal/slot-layout.js';
import { NodeLevel } from '../../engine/node-level.js';
import { describePhase } from '../../engine/phase-event.js';
import { integer } from '../../io/input/checks.js';
import { listOf, quote } from '../../io/text/suggest.js';
import { buildScenario, type Scenario } from '../../scenario/scenario.js';
import type { ScenarioInput } from '../../scenario/scenario-input.js';
import { doubtCount, doubtOptions } from './arguments.js';
import { KeptReports, type LoggedLine } from './kept-reports.js';
import { announce } from './warnings.js';

export interface Bench<Specs extends OptionSpecs> {
  /** The peers at the far ends of the node's links, in order. */
  readonly sendsTo?: readonly string[];
  /** Its other neighbours. Any peer may send to it. */
  readonly hears?: readonly string[];
  readonly options?: Partial<Options<Specs>>;
  /** The results of the draws that `create` makes. */
  readonly bootDraws?: readonly (number | boolean)[];
  /** It says which channels there are, and how long a packet is. */
  readonly phy?: ScenarioInput['phy'];
}

export interface HeardFrame {
  readonly kind: keyof typeof Kind | (string & {}) | number;
  readonly from: string;
  /** The default is the node on the bench, and `null` is a broadcast. */
  readonly to?: string | null;
  readonly value?: number;
  readonly payload?: Uint8Array;
  /** The default is the one to which the node is tuned then. */
  readonly channel?: number;
}

export interface SentFrame {
  readonly phase: number;
  readonly kind: string;
  readonly to: string | null;
  readonly value: number;
  readonly payload?: Uint8Array;
  /** Present once the node has tuned in this slot. */
  readonly channel?: number;
}

const SELF = '(bench)';

class ScriptedDraws implements RandomSource {
  readonly left: (number | boolean)[];

  constructor(
    private readonly self: number,
    first: readonly (number | boolean)[],
  ) {
    this.left = [...first];
  }

  beginSlot(): void {}

  below(node: number, bound: number): number {
    if (bound === 1 || node !== this.self) return 0;
    const fits = (value: unknown): boolean => Number.isInteger(value) && Number(value) >= 0 && Number(value) < bound;
    return Number(this.take(`below(${bound})`, `a number from 0 to ${bound - 1}`, fits));
  }

  chance(node: number, probability: number): boolean {
    if (node !== this.self) return false;
    return Boolean(this.take(`chance(${probability})`, 'true or false', (value) => typeof value === 'boolean'));
  }

  private take(call: string, wanted: string, fits: (value: unknown) => boolean): unknown {
    const value = this.left.shift();
    if (fits(value)) return value;
    throw new Error(
      `the firmware calls ${call}, but the script has ${value ?? 'no draw left'}. Give draws(), or bootDraws for create, ${wanted}`,
    );
  }
}

/** One node whose neighbours and random draws the test plays. */
export class TestNode<Spec extends MemorySpec = MemorySpec> {
  readonly layout: SlotLayout;
  /** The node's own, so a test can also set it. */
  readonly memory: Memory<Spec>;
  /** Packets that the node has handed up, repeats left out. */
  delivered = 0;
  private readonly level: NodeLevel;
  private readonly reports: KeptReports;
  private readonly random: ScriptedDraws;
  private incoming: { phase: number; inject(air: Air, signals: Signals): void }[] = [];
  private sent: SentFrame[] = [];
  private slot = 0;

  /** @internal */
  constructor(
    private readonly scenario: Scenario,
    bootDraws: readonly (number | boolean)[] = [],
  ) {
    const self = this.addressOf(SELF);
    const peersDown = [...scenario.nodes.keys()]
      .filter((node) => node !== self)
      .map((node) => ({ kind: 'down', node }) as const);
    const carry = (air: Air, signals: Signals): undefined => {
      for (const { from: _, ...frame } of describePhase(scenario, 0, air).frames)
        this.sent.push({ phase: air.phase, ...frame });
      for (const { phase, inject } of this.incoming) if (phase === air.phase) inject(air, signals);
    };
    // Only the node on the bench takes scripted draws at power-on.
    this.random = new ScriptedDraws(self, bootDraws);
    this.level = new NodeLevel(scenario, 0, {
      medium: { carry },
      random: this.random,
      upsets: (): typeof peersDown => peersDown,
      isNoisy: (): boolean => true,
      keepsLog: true,
    });
    this.dropPeersReports(self, bootDraws);
    this.reports = new KeptReports(scenario.nodes, this.level.mac.counters);
    this.layout = scenario.layout;
    this.memory = this.level.stepper.bank.memories[self] as Memory<Spec>;
  }

  /** The totals of the MAC's counters so far. */
  get counters(): Readonly<Record<string, number>> {
    return { ...this.reports.counters };
  }

  /** The latest 1,000 lines that firmware has logged. */
  get log(): readonly LoggedLine[] {
    return this.reports.log;
  }

  enqueue(peer: string, packets: number = 1): void {
    doubtCount('enqueue: packets', packets);
    for (let count = 0; count < packets; count++) this.level.queues.arrive(this.linkTo(peer));
  }

  queueLength(peer: string): number {
    return this.level.queues.lengths[this.linkTo(peer)];
  }

  /** The next results of `below` (numbers) and `chance` (booleans). `below(1)` takes none. */
  draws(...values: readonly (number | boolean)[]): void {
    this.random.left.push(...values);
  }

  /** A frame arrives in a phase of the next slot. Two in one phase collide. */
  hear(phase: number, heard: HeardFrame): void {
    const { kindNames, channels } = this.scenario;
    const { kind, from, to = SELF, value = 0, payload = new Uint8Array(), channel } = heard;
    const shape = {
      kind: typeof kind === 'number' ? integer(0, MAX_KIND) : z.unknown(),
      from: z.unknown(),
      to: z.unknown(),
      value: integer(0, MAX_VALUE),
      payload: z.unknown(),
      // A frame that another bench has sent may be passed on as it is.
      phase: z.unknown(),
      channel: z.custom((one) => channels.all.has(one as number), { error: `Use another: ${channels.text}.` }),
    };
    // A value that is no byte would spill into the kind.
    doubtOptions('hear', heard, shape, { value: value <= -1 || value >= MAX_VALUE + 1, channel: true });
    // A kind that no frame can hold stays one that firmware is unlikely to know.
    const number = typeof kind === 'number' ? Math.min(kind >>> 0, MAX_KIND) : kindNames.indexOf(kind);
    if (number < 0)
      throw new Error(
        `there is no kind ${kind}. Use ${listOf([...kindNames.filter((name) => !/^KIND\d+$/.test(name)), 'a number'])}.`,
      );
    const [source, frame] = [
      this.addressOf(from),
      packFrame(number, to === null ? BROADCAST : this.addressOf(to), value),
    ];
    const self = this.addressOf(SELF);
    this.schedule(phase, (air) => {
      air.sent[source] = air.withPayload(phase, source, frame, payload);
      if ((channel ?? air.tuner.channels[self]) === air.tuner.channels[self]) air.reach(self, source);
    });
  }

  /** Energy without a frame arrives in a phase of the next slot. */
  sense(phase: number): void {
    this.schedule(phase, (_, signals) => signals.disturb(this.addressOf(SELF), UNKNOWN_SOURCE));
  }

  /** Returns what the node sent. It throws if the firmware wants more draws than were scripted, or fewer. */
  playSlot(): SentFrame[] {
    this.sent = [];
    this.level.beginSlot(this.slot++);
    while (this.level.step());
    // Invariants speak of a whole network, and the bench has one node.
    const slot = this.level.endSlot(true);
    this.delivered += slot.delivered.length;
    this.reports.add(slot);
    this.incoming = [];
    const unused = this.random.left.splice(0);
    if (unused.length > 0) throw new Error(`the firmware did not use these draws: ${unused.join(', ')}`);
    return this.sent;
  }

  /** Counts name no node. So all that power-on reported is dropped, and the node on the bench is powered on again. */
  private dropPeersReports(self: number, bootDraws: readonly (number | boolean)[]): void {
    const { counters, log } = this.level.endSlot(true);
    if (!counters && !log) return;
    const { stepper } = this.level;
    this.random.left.splice(0, Number.POSITIVE_INFINITY, ...bootDraws);
    stepper.installed[self] = stepper.powerOn(self);
    stepper.bank.notePowerOn();
  }

  private schedule(phase: number, inject: (air: Air, signals: Signals) => void): void {
    const { phaseCount } = this.layout;
    if (!(Number.isInteger(phase) && phase >= 0 && phase < phaseCount)) {
      throw new RangeError(`a slot has phases 0 to ${phaseCount - 1}, and no phase ${phase}`);
    }
    this.incoming.push({ phase, inject });
  }

  private addressOf(name: string): number {
    const address = this.scenario.nodes.indexOf(name);
    if (address < 0) throw new Error(`the bench has no peer ${quote(name)}. Add it to sendsTo or hears.`);
    return address;
  }

  private linkTo(peer: string): number {
    const link = this.scenario.network.links.between(this.addressOf(SELF), this.addressOf(peer));
    if (link < 0) throw new Error(`the node has no link to ${quote(peer)}. Add it to sendsTo.`);
    return link;
  }
}

/** `mac` is your own, or the name of a built-in one. */
export function testNode<Specs extends OptionSpecs, Spec extends MemorySpec>(
  mac: Mac<Specs, Spec> | string,
  bench: Bench<Specs> = {},
): TestNode<Spec> {
  const other = z.unknown();
  doubtOptions('testNode', bench, { sendsTo: other, hears: other, options: other, bootDraws: other, phy: other });
  const { sendsTo = [], hears = [], options, phy, bootDraws } = bench;
  const peers = [...new Set([...sendsTo, ...hears])];
  if (peers.length === 0) throw new Error('a bench needs a peer. Name one in sendsTo or hears.');
  const links = [...sendsTo.map((to) => ({ from: SELF, to })), ...peers.map((from) => ({ from, to: SELF }))];
  const which = typeof mac === 'string' ? { name: mac } : { firmware: mac as unknown as Mac };
  const scenario = buildScenario({
    network: { links },
    mac: { ...which, ...options },
    traffic: 'none',
    level: 'node',
    phy,
  });
  // The rest of the scenario is not the user's.
  announce(scenario.mac.warnings ?? []);
  return new TestNode(scenario, bootDraws);
}
