import type { BoardReport, BoardSettings } from '../../board.js';
import { SerialLine, SILENT } from '../../serial/line.js';
import { SerialBoard } from '../../serial/serial-board.js';
import type { Session } from '../../serial/session.js';
import { DutyMeter } from '../duty-meter.js';
import {
  CHIP_PROBLEMS,
  Command,
  LAST_ID,
  ON_BOARD_VERSION,
  PROTOCOL_NAME,
  parseHello,
  parseReply,
  type Reply,
  Status,
} from '../protocol.js';
import { Logged, LogReader, type LogRecord } from './log.js';
import { littleEndian } from './plan.js';
import { BoardTally } from './tally.js';

export const NOBODY = 0xff;
const [STOPPED, JOINED] = [0, 2];
const LOAD_BYTES = 32;
const BEACON_AIRTIME_US = 704;
const HELLO_BYTES = 1 + PROTOCOL_NAME.length;

export interface MacImage {
  /** Intel HEX. */
  readonly hex: string;
  /** What the image answers to HELLO. It follows from all its sources. */
  readonly id: number;
  readonly flashBytes: number;
  readonly ramBytes: number;
  /** How to get it onto the board at that port. */
  howToFlash(port: string): string;
}

/** What ms_configure gave on the chip, and the RAM that it all takes. */
export interface Begun {
  readonly ramBytes: number;
  readonly fits: boolean;
  readonly config: Readonly<Record<'mini_slots' | 'burst' | 'control_bytes' | 'depth' | 'slot_us', number>>;
}

/** A stick that runs a MAC by itself. */
export class MacBoard extends SerialBoard<Reply> {
  onRecord = (_record: LogRecord): void => {};
  readonly tally = new BoardTally();
  readonly duty: DutyMeter;
  /** From BEGIN until it leaves the run, reboots, or part of its log is lost. */
  isUp = false;
  /** Whether it had the network's time at its latest answer, and the slot that it was in. */
  isJoined = false;
  tick = 0;
  protected readonly line: SerialLine<Reply>;
  private log = new LogReader();
  private measured = { clockPpm: 0, syncErrorUs: 0, stackBytes: 0, ramBytes: 0 };
  private beacons = 0;
  private stoppedAnswers = 0;

  constructor(
    settings: BoardSettings,
    readonly session: Session,
    private readonly image: MacImage,
  ) {
    super(settings);
    this.duty = new DutyMeter(session.time, settings.frequency);
    this.line = new SerialLine(settings, session, {
      lastId: LAST_ID,
      parse: parseReply,
      idOf: ({ id }: Reply): number => id,
      onUnsolicited: (reply: Reply): void => (reply.command === Command.LOG ? this.onLog(reply) : this.onReboot()),
      farewell: (id: number): Uint8Array => Uint8Array.of(id, Command.HELLO),
    });
  }

  report(): BoardReport {
    const { id, flashBytes } = this.image;
    const common = this.line.report(`${PROTOCOL_NAME} nanoCUL image with a MAC, ${id.toString(16).padStart(8, '0')}`);
    return { ...common, ...this.tally, ...this.measured, flashBytes, ...this.duty.report() };
  }

  async start(): Promise<void> {
    const { line, image, settings } = this;
    await line.open();
    const explain = (): string => `it does not answer as minislot's image does. ${image.howToFlash(settings.port)}`;
    const { body } = await line.greet(() => this.ask(Command.HELLO), explain);
    const isOurs = parseHello(body)?.version === ON_BOARD_VERSION && body.length === HELLO_BYTES + 4;
    if (!isOurs || Buffer.from(body).readUInt32LE(HELLO_BYTES) !== image.id)
      throw line.failure(`it does not hold the image of this firmware. ${image.howToFlash(settings.port)}`);
    this.duty.start();
    line.watch(() => this.ask(Command.CLOCK));
  }

  /** Stops it, whatever it was doing, and has it look for beacons. Gives nothing if it rebooted meanwhile. */
  async begin(plan: readonly number[]): Promise<Begun | undefined> {
    this.isUp = this.isJoined = false;
    const hello = await this.line.persist(() => this.ask(Command.HELLO));
    if (!hello) throw this.line.failure(SILENT);
    this.checkChip(hello.status);
    const { reboots } = this.counters;
    const isLoaded = await this.load(plan);
    [this.log, this.beacons] = [new LogReader(), 0];
    const reply = isLoaded && reboots === this.counters.reboots ? await this.ask(Command.BEGIN) : undefined;
    if (!reply) return undefined;
    const fits = reply.status !== Status.NO_ROOM;
    if (fits) this.checkChip(reply.status);
    const body = Buffer.from(reply.body);
    const [ramBytes, mini_slots, burst, control_bytes, depth] = [0, 2, 4, 6, 8].map((at) => body.readUInt16LE(at));
    this.measured.ramBytes = ramBytes;
    this.isUp = fits;
    return { ramBytes, fits, config: { mini_slots, burst, control_bytes, depth, slot_us: body.readUInt32LE(10) } };
  }

  async load(plan: readonly number[]): Promise<boolean> {
    for (let offset = 0; offset < plan.length; offset += LOAD_BYTES) {
      if (!(await this.tell(Command.LOAD, [...littleEndian(2, offset), ...plan.slice(offset, offset + LOAD_BYTES)])))
        return false;
    }
    return true;
  }

  /**
   * Names the board whose beacons it is to follow, by its place, and learns how it is. Slots of its log that are still
   * awaited lie before `endTick`.
   */
  async follow(place: number, tick: number, endTick: number): Promise<void> {
    const reply = await this.ask(Command.FOLLOW, [place, ...littleEndian(4, tick)]);
    this.isJoined = this.isUp && reply?.body[0] === JOINED;
    if (!reply || !this.isUp) return;
    const [body, { measured }] = [Buffer.from(reply.body), this];
    // A board may stop, or end the run, just before its log says so. If the next answer comes first too, the log has a gap.
    const hasStopped = body[0] === STOPPED || (this.isJoined && body.readUInt32LE(1) > endTick);
    this.stoppedAnswers = hasStopped ? this.stoppedAnswers + 1 : 0;
    if (this.stoppedAnswers > 1) this.onGap();
    if (!this.isJoined) return;
    this.tick = body.readUInt32LE(1);
    measured.clockPpm = Math.round((1e6 * body.readInt16LE(5)) / 2 ** 20);
    measured.stackBytes = Math.max(measured.stackBytes, body.readUInt16LE(7));
    measured.syncErrorUs = Math.max(measured.syncErrorUs, body.readUInt16LE(9));
    this.duty.spend(BEACON_AIRTIME_US * ((body.readUInt16LE(11) - this.beacons) & 0xffff));
    this.beacons = body.readUInt16LE(11);
  }

  play(tick: number, slot: number): Promise<boolean> {
    return this.tell(Command.PLAY, littleEndian(4, tick, slot));
  }

  feed(offset: number, bytes: readonly number[]): Promise<boolean> {
    return this.tell(Command.FEED, [...littleEndian(2, offset), ...bytes]);
  }

  private async tell(command: number, body: readonly number[]): Promise<boolean> {
    return (await this.ask(command, body))?.status === Status.OK;
  }

  private async ask(command: number, body: readonly number[] = []): Promise<Reply | undefined> {
    const reply = await this.line.request((id) => Uint8Array.of(id, command, ...body));
    return reply?.command === command ? reply : undefined;
  }

  private checkChip(status: number): void {
    if (status !== Status.OK) throw this.line.failure(CHIP_PROBLEMS[status] ?? `it refuses with status ${status}.`);
  }

  private onLog({ status: number, body }: Reply): void {
    if (!this.isUp) return;
    const records = this.log.read(number, body);
    if (!records) this.onGap();
    for (const record of records ?? []) {
      this.tally.note(record, this.counters);
      this.onRecord(record);
    }
    if (records?.some(({ type }) => type === Logged.LEFT)) this.isUp = this.isJoined = false;
  }

  private onGap(): void {
    this.tally.logGaps++;
    this.isUp = this.isJoined = false;
  }

  private onReboot(): void {
    this.counters.reboots++;
    this.isUp = this.isJoined = false;
    this.line.abandonRequests();
  }
}
