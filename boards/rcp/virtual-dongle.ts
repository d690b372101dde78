import { withFcs } from '../../hal/runtime/frame-codec.js';
import { encodeHdlc, HdlcDecoder } from '../serial/hdlc.js';
import { wallClock } from '../serial/timebase.js';
import { HANG_NAMES, type Misbehaviour } from './misbehaviours.js';
import {
  CAP_MAC_RAW,
  Command,
  encodeMessage,
  encodeReceived,
  PROTOCOL_MAJOR,
  Property,
  packUint,
  parseMessage,
  parseTransmit,
  type SpinelMessage,
  Status,
} from './spinel.js';

const MAX_PSDU_BYTES = 127;
const RSSI = -20;
const SLOW_BOOT_US = 1_500_000;
/** Before API 4 the send delay came one byte sooner. */
const OLD_DELAY_BYTES = [5, 9] as const;
const FOREIGN_FRAME = withFcs(Uint8Array.of(0x41, 0x88, 1, 0xce, 0xfa, 0xff, 0xff, 1, 0, 0x68, 0x69, 0, 0));

/** A dongle in software. Like OpenThread's own simulation, it has no airtime and no collisions. */
export class VirtualDongle {
  write: (bytes: Uint8Array) => void = () => {};
  /** Called before each request is carried out. */
  onRequest: (message: SpinelMessage) => void = () => {};
  /** What it answers about itself. */
  readonly identity = new Map<number, readonly number[]>([
    [Property.PROTOCOL_VERSION, [PROTOCOL_MAJOR, 3]],
    [Property.NCP_VERSION, [...new TextEncoder().encode('minislot virtual dongle\0')]],
    [Property.CAPS, packUint(CAP_MAC_RAW)],
  ]);
  clockOffsetUs = 0;
  private readonly armed = new Set<Misbehaviour>();
  private readonly decoder = new HdlcDecoder(
    (payload) => this.onPayload(payload),
    () => this.emit(0, Property.STREAM_DEBUG, new TextEncoder().encode('Framing error')),
  );
  private properties = new Map<number, number>();
  /** The channel on which the radio listens. It is latched when the raw stream is turned on. */
  private listeningOn: number | undefined;
  private deafUntilUs = 0;

  /** It hears the dongles in `air`, and joins them. */
  constructor(private readonly air: VirtualDongle[]) {
    air.push(this);
    this.powerOn();
  }

  get isListening(): boolean {
    return this.listeningOn !== undefined;
  }

  receive(bytes: Uint8Array): void {
    if (wallClock.nowUs() >= this.deafUntilUs) this.decoder.push(bytes);
  }

  misbehave(how: Misbehaviour): void {
    if (how === 'junk') this.write(new TextEncoder().encode('\u00ff~boot v1.0~}\r\n'));
    if (how === 'junk' || how === 'mute') this.deafUntilUs = how === 'junk' ? wallClock.nowUs() + 2e6 : Infinity;
    else if (how === 'reboot') this.reboot();
    else if (how === 'silent-reboot') this.powerOn();
    else if (how === 'foreign') this.report(FOREIGN_FRAME.slice(), false);
    else this.armed.add(how);
  }

  private powerOn(): void {
    const { PHY_ENABLED, PHY_CHAN, PHY_TX_POWER, MAC_RAW_STREAM_ENABLED, MAC_PROMISCUOUS_MODE } = Property;
    const zeros = [PHY_ENABLED, PHY_TX_POWER, MAC_RAW_STREAM_ENABLED, MAC_PROMISCUOUS_MODE];
    this.properties = new Map<number, number>(zeros.map((property) => [property, 0])).set(PHY_CHAN, 11);
    this.listeningOn = undefined;
    if (!this.armed.has('stays-hung')) for (const hang of HANG_NAMES) this.armed.delete(hang);
  }

  private reboot(): void {
    const announce = (): void => this.emit(0, Property.LAST_STATUS, [Status.RESET]);
    this.powerOn();
    if (this.armed.has('dies-at-reset')) this.deafUntilUs = Infinity;
    if (this.armed.has('slow-boot')) {
      this.deafUntilUs = Math.max(this.deafUntilUs, wallClock.nowUs() + SLOW_BOOT_US);
      wallClock.after(SLOW_BOOT_US + 2000, announce);
    } else announce();
  }

  private onPayload(payload: Uint8Array): void {
    const message = parseMessage(payload);
    if (!message) return;
    this.onRequest(message);
    if (wallClock.nowUs() < this.deafUntilUs) return;
    if (message.command === Command.RESET) {
      this.reboot();
      return;
    }
    if (message.property === Property.STREAM_RAW && this.armed.has('hang-send')) return;
    const [property, value] = this.carryOut(message);
    if (message.tid === 0 || this.armed.delete('drop-reply')) return;
    this.maybeLater('late-reply', 300_000, () => this.emit(message.tid, property, value));
  }

  private carryOut({ command, property, value }: SpinelMessage): [number, readonly number[]] {
    const { properties, armed } = this;
    if (armed.has('multi-pan')) return [Property.LAST_STATUS, [Status.INVALID_INTERFACE]];
    if (property === Property.PHY_TX_POWER && armed.has('fixed-power'))
      return [Property.LAST_STATUS, [Status.PROP_NOT_FOUND]];
    if (command === Command.SET && property === Property.STREAM_RAW)
      return [Property.LAST_STATUS, [this.transmit(value)]];
    const needsPhy = property === Property.PHY_CHAN || property === Property.MAC_PROMISCUOUS_MODE;
    if (command === Command.SET && needsPhy && !properties.get(Property.PHY_ENABLED)) {
      return [Property.LAST_STATUS, [Status.INVALID_STATE]];
    }
    if (command === Command.SET && properties.has(property)) this.set(property, value[0]);
    const stored = properties.get(property);
    const answer = stored === undefined ? this.identity.get(property) : [stored];
    if (answer) return [property, answer];
    if (property !== Property.RCP_TIMESTAMP) return [Property.LAST_STATUS, [Status.PROP_NOT_FOUND]];
    return [property, [0, 8, 16, 24].map((shift) => this.clockUs() >>> shift).concat(0, 0, 0, 0)];
  }

  private set(property: number, value: number): void {
    const { properties } = this;
    properties.set(property, value);
    const isOn = properties.get(Property.PHY_ENABLED) && properties.get(Property.MAC_RAW_STREAM_ENABLED);
    if (!isOn) this.listeningOn = undefined;
    else if (property === Property.MAC_RAW_STREAM_ENABLED || property === Property.PHY_CHAN) {
      this.listeningOn = properties.get(Property.PHY_CHAN);
    }
  }

  private transmit(value: Uint8Array): number {
    const request = parseTransmit(value);
    if (!this.properties.get(Property.PHY_ENABLED)) return Status.INVALID_STATE;
    if (!request || request.psdu.length > MAX_PSDU_BYTES) return Status.PARSE_ERROR;
    const isOverdue = this.armed.has('old-api') && request.options.subarray(...OLD_DELAY_BYTES).some(Boolean);
    if (isOverdue || this.armed.has('refuse-send')) return Status.INVALID_STATE;
    if (this.armed.delete('busy-channel')) return Status.CCA_FAILURE;
    if (this.armed.has('hollow-send')) return Status.OK;
    for (const other of this.air) if (other !== this) other.hear(withFcs(request.psdu), request.channel);
    return Status.OK;
  }

  private hear(psdu: Uint8Array, channel: number): void {
    const isPromiscuous = this.properties.get(Property.MAC_PROMISCUOUS_MODE);
    if (channel !== this.listeningOn || !isPromiscuous || this.armed.has('deaf') || this.armed.delete('lose')) return;
    const hasError = this.armed.delete('damage');
    this.maybeLater('late-frame', 50_000, () => this.report(hasError ? new Uint8Array() : psdu, hasError));
  }

  private report(psdu: Uint8Array, hasError: boolean): void {
    if (this.armed.has('no-fcs')) psdu.fill(0x55, -2);
    const value = encodeReceived({ psdu, rssi: RSSI, timeUs: this.clockUs(), hasError }, this.listeningOn ?? 0);
    for (let copies = this.armed.has('duplicate') ? 2 : 1; copies > 0; copies--)
      this.emit(0, Property.STREAM_RAW, value);
  }

  private maybeLater(how: Misbehaviour, delayUs: number, act: () => void): void {
    if (this.armed.delete(how)) wallClock.after(delayUs, act);
    else act();
  }

  private emit(tid: number, property: number, value: ArrayLike<number>): void {
    if (wallClock.nowUs() < this.deafUntilUs) return;
    const bytes = encodeHdlc(
      encodeMessage({ tid, command: Command.VALUE_IS, property, value: Uint8Array.from(value) }),
    );
    if (this.armed.delete('corrupt')) bytes[2] ^= 1;
    if (this.armed.delete('split')) for (const byte of bytes) this.write(Uint8Array.of(byte));
    else this.write(bytes);
  }

  private clockUs(): number {
    return (wallClock.nowUs() + this.clockOffsetUs) >>> 0;
  }
}
