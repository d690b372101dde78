import type { Firmware, Mac } from '../../hal/firmware.js';
import type { Options } from '../../hal/options.js';
import { type Adjacency, rowOf } from '../../hal/runtime/adjacency.js';
import { Agenda, END } from '../../hal/runtime/agenda.js';
import { Air, BUSY } from '../../hal/runtime/air.js';
import { type Bank, isImageMac, type Rebootable } from '../../hal/runtime/bank.js';
import { MemoryBank } from '../../hal/runtime/memory-bank.js';
import { byteOf, destinationOf, HAS_PAYLOAD, kindOf } from '../../hal/runtime/packed-frame.js';
import type { PacketQueues } from '../../hal/runtime/packet-queues.js';
import type { RandomSource } from '../../hal/runtime/random.js';
import type { Reports } from '../../hal/runtime/reports.js';
import { SleepTable } from '../../hal/runtime/sleep-table.js';
import { type RadioLimits, SlottedRadio } from '../../hal/runtime/slotted-radio.js';
import { NO_UPSETS, type Upset } from '../../hal/runtime/upset.js';
import type { SlotLayout } from '../../hal/slot-layout.js';
import type { Network } from '../scenario/network/network.js';
import { FirmwareError } from './firmware-error.js';
import { ownOptions } from './own-options.js';

export interface StepperParts {
  readonly network: Network;
  /** The nodes that each node may address. */
  readonly peers: Adjacency;
  readonly mac: Mac;
  readonly options: Options;
  readonly layout: SlotLayout;
  readonly queues: PacketQueues;
  readonly random: RandomSource;
  readonly watcher?: StepWatcher;
  readonly homeChannel: number;
  readonly limits: RadioLimits;
  readonly reports: Reports;
}

export interface StepWatcher {
  /**
   * Called when the slot has begun, and after each phase in which firmware ran. Beside the listeners in `air`,
   * it ran on the first `wokenCount` nodes of `woken`.
   */
  onStep(air: Air, woken: Int32Array, wokenCount: number): void;
}

/** The phase while a slot begins. */
export const BEFORE_PHASES = -1;

const NO_PAYLOAD: Uint8Array = new Uint8Array();

const DOWN: Firmware = { onSlot(): void {}, onTimer(): void {}, onFrame(): void {}, onBusy(): void {} };

/**
 * Walks every node's firmware through a slot, with no I/O and no idea of time. A driver does this:
 *
 *     stepper.beginSlot(slot);
 *     while (stepper.nextPhase()) {
 *       medium.carry(stepper.air, stepper.air.signals);
 *       stepper.deliver();
 *     }
 */
export class SlotStepper {
  readonly air: Air;
  readonly bank: Bank;
  readonly sleepers: SleepTable;
  readonly installed: Firmware[];
  private readonly create: (node: number) => Firmware;
  private readonly nodeNames: readonly string[];
  private readonly random: RandomSource;
  private readonly agenda: Agenda;
  private readonly radio: SlottedRadio;
  private readonly watcher: StepWatcher | undefined;
  /** What runs in this slot: the same, but for nodes that are down. */
  private firmware: readonly Firmware[];
  private readonly everyNode: Int32Array;
  private readonly woken: Int32Array;
  private wokenCount = 0;
  private isNoisy = false;
  private readonly compiled: Rebootable | undefined;
  /** The phase in which each node's timer last fired in this slot. */
  private readonly firedIn: Int32Array;
  private readonly frame = { kind: 0, source: 0, destination: 0, value: 0, payload: NO_PAYLOAD };

  constructor({
    network,
    peers,
    mac,
    options,
    layout,
    queues,
    random,
    watcher,
    homeChannel,
    limits,
    reports,
  }: StepperParts) {
    const { nodeNames, links } = network;
    this.air = new Air(nodeNames.length, homeChannel);
    const declared = new MemoryBank(isImageMac(mac) ? {} : mac.memory, nodeNames.length, mac.depth?.(options));
    this.sleepers = new SleepTable(nodeNames.length);
    this.nodeNames = nodeNames;
    this.random = random;
    this.agenda = new Agenda(layout.phaseCount, nodeNames.length);
    this.radio = new SlottedRadio({
      layout,
      links,
      peers,
      queues,
      memories: declared.memories,
      random,
      agenda: this.agenda,
      sleepers: this.sleepers,
      air: this.air,
      reports,
      limits,
    });
    this.watcher = watcher;
    this.compiled = isImageMac(mac) ? mac.image.start(nodeNames.length, options, this.radio) : undefined;
    this.bank = this.compiled?.bank ?? declared;
    this.everyNode = Int32Array.from(nodeNames.keys());
    this.woken = new Int32Array(nodeNames.length);
    this.firedIn = new Int32Array(nodeNames.length);
    this.air.phase = BEFORE_PHASES;
    // No slot has begun, so nothing can be scheduled yet.
    this.radio.earliestTimer = this.radio.earliestFrame = layout.phaseCount;
    const hasPerLinkOption =
      Object.values(mac.options).some(({ type }) => type === 'perLink') && Object.values(options).some(Array.isArray);
    this.create = (node: number): Firmware =>
      this.compiled ??
      mac.create(this.radio, hasPerLinkOption ? ownOptions(mac, options, rowOf(links.outgoing, node)) : options);
    this.firmware = this.installed = nodeNames.map((_, node) => this.powerOn(node));
    this.bank.notePowerOn();
  }

  /** Runs `create` for a node, on erased memory. Only before the first slot. */
  powerOn(node: number): Firmware {
    this.bank.erase(node);
    this.radio.select(node);
    try {
      this.compiled?.onBoot();
      return withAllHandlers(this.create(node));
    } catch (cause) {
      throw this.blame(cause);
    }
  }

  /** In a noisy slot energy may come from outside the network, so the phases in which nobody sends count too. */
  beginSlot(slot: number, upsets: readonly Upset[] = NO_UPSETS, isNoisy: boolean = false): void {
    this.isNoisy = isNoisy;
    if (isNoisy) this.agenda.includeAll();
    this.sleepers.beginSlot();
    this.air.beginSlot(slot);
    this.air.phase = BEFORE_PHASES;
    this.bank.beginSlot(slot);
    this.random.beginSlot(slot);
    this.firmware = upsets.length > 0 ? this.suffer(upsets) : this.installed;
    const { radio, firmware, firedIn } = this;
    this.agenda.beginSlot();
    radio.earliestTimer = radio.earliestFrame = 0;
    try {
      for (let node = 0; node < firmware.length; node++) {
        firedIn[node] = BEFORE_PHASES;
        radio.select(node);
        firmware[node].onSlot();
      }
    } catch (cause) {
      throw this.blame(cause);
    }
    this.watcher?.onStep(this.air, this.everyNode, firmware.length);
  }

  /** Fires timers up to the next phase in which anyone sends, and fills `air` with its frames. */
  nextPhase(): boolean {
    const { agenda, air } = this;
    for (let phase = agenda.nextPhase(air.phase + 1); phase !== END; phase = agenda.nextPhase(phase + 1)) {
      air.phase = phase;
      this.fireTimers(phase);
      agenda.transmit(phase, air);
      if (air.senderCount > 0 || this.isNoisy) return true;
      this.watcher?.onStep(air, this.woken, this.wokenCount);
    }
    return false;
  }

  /** Tells each listener what `air` says that it observed, and ends the phase. */
  deliver(): void {
    const { air, radio, firmware, frame } = this;
    const { phase, listeners, observed, sent } = air;
    radio.earliestFrame = phase + 1;
    try {
      for (let i = 0; i < air.listenerCount; i++) {
        const node = listeners[i];
        const source = observed[node];
        radio.select(node);
        if (source === BUSY) {
          firmware[node].onBusy(phase);
        } else {
          const packed = sent[source];
          frame.kind = kindOf(packed);
          frame.source = source;
          frame.destination = destinationOf(packed);
          frame.value = byteOf(packed);
          if (packed < HAS_PAYLOAD) firmware[node].onFrame(phase, frame);
          else this.deliverWithPayload(node, source);
        }
      }
    } catch (cause) {
      throw this.blame(cause);
    }
    this.watcher?.onStep(air, this.woken, this.wokenCount);
    air.clear();
  }

  /** Gives up a slot half way, so that another can begin. */
  abandonSlot(): void {
    this.agenda.clear();
    this.air.clear();
  }

  /** Each listener gets a copy, so that none can change what another receives. */
  private deliverWithPayload(node: number, source: number): void {
    const { kind, destination, value } = this.frame;
    const payload = this.air.payloadOf(source)?.slice() ?? NO_PAYLOAD;
    this.firmware[node].onFrame(this.air.phase, { kind, source, destination, value, payload });
  }

  private suffer(upsets: readonly Upset[]): Firmware[] {
    const firmware = [...this.installed];
    for (const { kind, node, bit = '' } of upsets) {
      if (kind === 'flip') this.bank.flip(node, bit);
      else this.bank.reboot(node);
      if (kind === 'reboot' && this.compiled) this.bootAgain(node);
      if (kind !== 'down') continue;
      firmware[node] = DOWN;
      this.sleepers.add(node, 0, this.radio.layout.phaseCount);
    }
    return firmware;
  }

  private bootAgain(node: number): void {
    const { radio } = this;
    radio.earliestTimer = radio.earliestFrame = radio.layout.phaseCount;
    this.bank.erase(node);
    radio.select(node);
    try {
      this.compiled?.onBoot();
    } catch (cause) {
      throw this.blame(cause);
    }
  }

  private fireTimers(phase: number): void {
    const { agenda, radio, firmware, firedIn } = this;
    radio.earliestFrame = phase;
    radio.earliestTimer = phase + 1;
    this.wokenCount = 0;
    try {
      for (let node = agenda.takeTimer(phase); node !== END; node = agenda.takeTimer(phase)) {
        if (firedIn[node] === phase) continue;
        firedIn[node] = phase;
        this.woken[this.wokenCount++] = node;
        radio.select(node);
        firmware[node].onTimer(phase);
      }
    } catch (cause) {
      throw this.blame(cause);
    }
  }

  private blame(cause: unknown): FirmwareError {
    const { slot, phase } = this.air;
    return new FirmwareError(
      this.nodeNames[this.radio.address],
      slot,
      phase === BEFORE_PHASES ? null : phase,
      this.compiled?.explain(cause) ?? cause,
    );
  }
}

function withAllHandlers(firmware: Firmware): Firmware {
  const missing = Object.keys(DOWN).find((name) => typeof firmware?.[name as keyof Firmware] !== 'function');
  if (missing) throw new Error(`what create returns has no ${missing}. Give all four handlers; an empty one will do`);
  return firmware;
}
