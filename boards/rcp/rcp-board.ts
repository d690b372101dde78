import type { Board, BoardReport, BoardSettings } from '../board.js';
import { BoardClock } from '../serial/board-clock.js';
import { SerialLine, SILENT } from '../serial/line.js';
import { SerialBoard } from '../serial/serial-board.js';
import type { Session } from '../serial/session.js';
import {
  CAP_MAC_RAW,
  Command,
  encodeMessage,
  encodeTransmit,
  LAST_TID,
  PROMISCUOUS_FULL,
  PROTOCOL_MAJOR,
  Property,
  parseClock,
  parseMessage,
  parseReceived,
  parseUints,
  RESET,
  type ReceivedFrame,
  type SpinelMessage,
  Status,
  statusOf,
} from './spinel.js';

const ATTEMPTS = 5;
const NO_VALUE = new Uint8Array();

/** A dongle with stock OpenThread RCP firmware, used as a raw radio. */
export class RcpBoard extends SerialBoard<SpinelMessage> implements Board {
  onFrame: (frame: ReceivedFrame) => void = () => {};
  protected readonly line: SerialLine<SpinelMessage>;
  private readonly clock = new BoardClock();
  private version = '';
  private isSetUp = false;
  private resets = 0;
  private channel: number;

  constructor(settings: BoardSettings, session: Session) {
    super(settings);
    this.channel = settings.channel;
    this.line = new SerialLine(settings, session, {
      lastId: LAST_TID,
      parse: parseMessage,
      idOf: ({ tid }: SpinelMessage): number => tid,
      onUnsolicited: (message: SpinelMessage): void => this.onUnsolicited(message),
      farewell: (tid: number): Uint8Array =>
        encodeMessage({ tid, command: Command.SET, property: Property.PHY_ENABLED, value: Uint8Array.of(0) }),
    });
  }

  report(): BoardReport {
    return this.line.report(this.version);
  }

  async start(): Promise<void> {
    await this.line.open();
    const [major, minor] = await this.greet();
    if (major !== PROTOCOL_MAJOR) {
      throw this.line.failure(
        `it speaks Spinel ${major}.${minor}, not ${PROTOCOL_MAJOR}.x. Flash a current RCP image.`,
      );
    }
    this.version = new TextDecoder().decode(await this.insist(Command.GET, Property.NCP_VERSION)).split('\0')[0];
    if (!parseUints(await this.insist(Command.GET, Property.CAPS)).includes(CAP_MAC_RAW)) {
      throw this.line.failure('its firmware cannot send raw frames. Flash an RCP image, not an NCP one.');
    }
    await this.setUpIfNeeded();
    this.line.watch(() => this.ping());
  }

  async restart(): Promise<void> {
    const { reboots, timeouts } = this.counters;
    this.isSetUp = false;
    await this.reset();
    Object.assign(this.counters, { reboots, timeouts });
    await this.setUpIfNeeded();
  }

  async setUpIfNeeded(): Promise<void> {
    for (let attempt = 1; !this.isSetUp; attempt++) {
      if (attempt > ATTEMPTS) throw this.line.failure('the board keeps rebooting. Check its power supply.');
      const { resets } = this;
      // After a reboot half way, the board refuses the rest.
      await this.setUp().catch((error: unknown) => this.resets > resets || Promise.reject(error));
      this.isSetUp = this.resets === resets;
    }
  }

  async tune(channel: number = this.settings.channel): Promise<void> {
    if (channel === this.channel) return;
    this.channel = channel;
    const reply = await this.ask(Command.SET, Property.PHY_CHAN, Uint8Array.of(channel));
    // Setting it up again insists on the channel.
    if (reply?.property !== Property.PHY_CHAN) this.isSetUp = false;
  }

  /** Returns whether the board confirmed it. A frame that may have gone out is never repeated. */
  async send(psdu: Uint8Array): Promise<boolean> {
    const request = encodeTransmit(psdu, this.channel, this.settings.power);
    let reply = await this.ask(Command.SET, Property.STREAM_RAW, request);
    // TI's images check for a clear channel whatever they are told.
    for (let attempt = 1; attempt < ATTEMPTS && reply && statusOf(reply) === Status.CCA_FAILURE; attempt++)
      reply = await this.ask(Command.SET, Property.STREAM_RAW, request);
    const status = reply && statusOf(reply);
    if (status === Status.OK) this.counters.framesSent++;
    else if (reply) this.counters.failedSends++;
    if (status === Status.INVALID_STATE) await this.ping();
    return status === Status.OK;
  }

  /** A round trip that also finds a reboot whose announcement was lost. */
  async ping(): Promise<void> {
    const { isSetUp, resets } = this;
    const reply = await this.ask(Command.GET, Property.MAC_RAW_STREAM_ENABLED);
    const isDeaf = reply?.property === Property.MAC_RAW_STREAM_ENABLED && reply.value[0] === 0;
    if (isDeaf && isSetUp && resets === this.resets) this.onReset();
  }

  async readClock(): Promise<number | undefined> {
    const reply = await this.ask(Command.GET, Property.RCP_TIMESTAMP);
    const reading = reply?.property === Property.RCP_TIMESTAMP ? parseClock(reply.value) : undefined;
    return reading === undefined ? undefined : this.clock.unwrap(reading);
  }

  /** In another order the board may report success, and hear nothing. */
  private async setUp(): Promise<void> {
    await this.insist(Command.SET, Property.PHY_ENABLED, 1);
    await this.insist(Command.SET, Property.PHY_CHAN, this.channel);
    await this.insist(Command.SET, Property.MAC_PROMISCUOUS_MODE, PROMISCUOUS_FULL);
    await this.insist(Command.SET, Property.MAC_RAW_STREAM_ENABLED, 1);
    // Radios ignore the power that comes with a frame.
    const { power } = this.settings;
    const reply = await this.line.persist(() => this.ask(Command.SET, Property.PHY_TX_POWER, Uint8Array.of(power)));
    if (reply?.property === Property.LAST_STATUS && statusOf(reply) !== Status.OK)
      this.line.remarks.add(`refuses a power of ${power} dBm, and sends at its own. Try another --power.`);
  }

  private async askVersion(): Promise<SpinelMessage | undefined> {
    const reply = await this.ask(Command.GET, Property.PROTOCOL_VERSION);
    return reply?.command === Command.VALUE_IS ? reply : undefined;
  }

  private async greet(): Promise<number[]> {
    const { baud, flowControl } = this.settings;
    const explain = (): string =>
      `${this.line.firstBytes.length > 0 ? 'what it sends is not Spinel' : 'it does not answer'} at ${baud} baud with ` +
      `flow control ${flowControl}. Check that it runs OpenThread RCP firmware, and try another --baud or ` +
      '--flow-control. `minislot boards probe` tries the usual rates.';
    // The reset goes out once the board is awake: repeating it could keep a slow starter down for ever.
    this.versionIn(await this.line.greet(() => this.askVersion(), explain));
    return this.versionIn(await this.reset());
  }

  private versionIn(reply: SpinelMessage): number[] {
    const status = statusOf(reply);
    if (status === undefined) return parseUints(reply.value);
    const cause =
      status === Status.INVALID_INTERFACE
        ? 'it refuses interface 0, as a multi-PAN image does'
        : `it refuses to give its version, with status ${status}`;
    throw this.line.failure(`${cause}. Flash a plain OpenThread RCP image.`);
  }

  private async reset(): Promise<SpinelMessage> {
    const reply = await this.line.reset(encodeMessage(RESET), () => this.askVersion());
    if (reply) return reply;
    throw this.line.failure(
      'it answered, but did not come back from a reset. Plug it in again, or flash a newer image.',
    );
  }

  private ask(command: number, property: number, value: Uint8Array = NO_VALUE): Promise<SpinelMessage | undefined> {
    return this.line.request((tid) => encodeMessage({ tid, command, property, value }));
  }

  /** For requests that are safe to repeat, and without which the board is of no use. */
  private async insist(command: number, property: number, ...value: number[]): Promise<Uint8Array> {
    let reply: SpinelMessage | undefined;
    for (let attempt = 0; attempt < ATTEMPTS && reply?.property !== property; attempt++) {
      reply = await this.line.persist(() => this.ask(command, property, Uint8Array.from(value)));
      if (!reply) throw this.line.failure(SILENT);
    }
    if (reply?.property === property) return reply.value;
    const name = Object.entries(Property).find(([, known]) => known === property)?.[0];
    throw this.line.failure(
      `it refuses ${name} with status ${reply && statusOf(reply)}. Check the settings, and that its image is a current RCP.`,
    );
  }

  private onUnsolicited(message: SpinelMessage): void {
    const status = statusOf(message);
    if (status !== undefined && status >= Status.RESET && status < Status.RESET_END) this.onReset();
    if (message.property !== Property.STREAM_RAW) return;
    const frame = parseReceived(message.value);
    if (frame) this.onFrame({ ...frame, timeUs: frame.hasError ? 0 : this.clock.unwrap(frame.timeUs) });
    else this.counters.badChecksums++;
  }

  private onReset(): void {
    this.counters.reboots++;
    this.resets++;
    this.isSetUp = false;
    this.line.abandonRequests();
  }
}
