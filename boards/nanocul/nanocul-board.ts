import type { Board, BoardReport, BoardSettings, TimingReport } from '../board.js';
import { BoardClock } from '../serial/board-clock.js';
import { SerialLine, SILENT } from '../serial/line.js';
import { SerialBoard } from '../serial/serial-board.js';
import type { Session } from '../serial/session.js';
import { DutyMeter } from './duty-meter.js';
import {
  CHIP_PROBLEMS,
  Command,
  encodeTime,
  LAST_ID,
  Observation,
  ON_BOARD_VERSION,
  PROTOCOL_NAME,
  PROTOCOL_VERSION,
  parseHello,
  parseReply,
  parseReport,
  parseTime,
  type Reply,
  type Report,
  Status,
} from './protocol.js';
import { bandOf, channelMhz, encodeTuning } from './tuning.js';

const ATTEMPTS = 3;
const FLASH = 'Flash the image from `minislot boards image`.';

/** A stick that runs our image. Times are on its own clock, without the wrap. */
export class NanoculBoard extends SerialBoard<Reply> implements Board {
  /** Filled in by the desk. */
  alignment: Pick<TimingReport, 'clockPpm' | 'syncErrorUs' | 'guardUs'> = { clockPpm: 0, syncErrorUs: 0, guardUs: 0 };
  lateCommands = 0;
  isSetUp = false;
  readonly duty: DutyMeter;
  protected readonly line: SerialLine<Reply>;
  private clock = new BoardClock();
  private mistimedFrames = 0;
  private recoveries = 0;
  private faultsInARow = 0;
  private channel = 0;

  constructor(settings: BoardSettings, session: Session) {
    super(settings);
    this.duty = new DutyMeter(session.time, settings.frequency);
    this.line = new SerialLine(settings, session, {
      lastId: LAST_ID,
      parse: parseReply,
      idOf: ({ id }: Reply): number => id,
      onUnsolicited: (): void => this.onReboot(),
      farewell: (id: number): Uint8Array => Uint8Array.of(id, Command.HELLO),
    });
  }

  report(): BoardReport {
    const { lateCommands, mistimedFrames, recoveries } = this;
    const common = this.line.report(`${PROTOCOL_NAME} nanoCUL image, protocol ${PROTOCOL_VERSION}`);
    return { ...common, lateCommands, mistimedFrames, recoveries, ...this.alignment, ...this.duty.report() };
  }

  async start(): Promise<void> {
    const { line } = this;
    await line.open();
    const otherFirmware = `it runs other firmware, such as culfw. ${FLASH}`;
    const silent = `it does not answer at ${this.settings.baud} baud. It may hold other firmware. ${FLASH}`;
    const reply = await line.greet(
      () => this.ask(Command.HELLO),
      () => (line.firstBytes.length > 0 ? otherFirmware : silent),
    );
    const hello = parseHello(reply.body);
    if (hello?.name !== PROTOCOL_NAME) throw line.failure(otherFirmware);
    if (hello.version === ON_BOARD_VERSION) throw line.failure(`its image has a MAC in it, for --on-board. ${FLASH}`);
    if (hello.version !== PROTOCOL_VERSION) {
      throw line.failure(`its image speaks protocol ${hello.version}, and this minislot ${PROTOCOL_VERSION}. ${FLASH}`);
    }
    this.checkChip(reply.status);
    await this.setUp();
    this.duty.start();
    if (this.settings.pace && this.duty.limit === null)
      line.remarks.add(`is not paced: no duty-cycle limit is known at ${this.settings.frequency} MHz.`);
    line.watch(() => this.readClock());
  }

  /** The next exchange sets it up again, which resets the radio chip. */
  async restart(): Promise<void> {
    this.isSetUp = false;
  }

  async setUp(): Promise<void> {
    const tuning = encodeTuning({ ...this.settings, frequency: this.mhzOf(this.channel) });
    let status: number | undefined;
    for (let attempt = 1; status !== Status.OK; attempt++) {
      status = (await this.line.persist(() => this.ask(Command.CONFIGURE, tuning)))?.status;
      if (status === undefined) throw this.line.failure(SILENT);
      if (attempt === ATTEMPTS) this.checkChip(status);
    }
    this.isSetUp = true;
  }

  async tune(channel: number = 0): Promise<void> {
    if (channel === this.channel) return;
    if (!bandOf(this.mhzOf(channel)))
      throw this.line.failure(
        `channel ${channel} lies at ${this.mhzOf(channel)} MHz, past the CC1101's band. Lower --frequency.`,
      );
    this.channel = channel;
    this.duty.tuneTo(this.mhzOf(channel));
    const [wasSetUp, { reboots }] = [this.isSetUp, this.counters];
    await this.setUp();
    // Only by this does the desk learn that the board's clock may have started over.
    this.isSetUp = wasSetUp && reboots === this.counters.reboots;
  }

  async readClock(): Promise<number | undefined> {
    return this.timeIn(await this.operate(Command.CLOCK, [], 0));
  }

  /** Gives the time at which the sync word had gone out, or nothing if the frame was not confirmed. */
  async send(atUs: number, packet: Uint8Array, airtimeUs: number, busyUs: number): Promise<number | undefined> {
    const reply = await this.operate(Command.SEND, [...encodeTime(atUs), ...packet], busyUs);
    if (reply) this.duty.spend(airtimeUs, this.mhzOf(this.channel));
    return this.timeIn(reply);
  }

  async listen(fromUs: number, toUs: number, busyUs: number): Promise<Report | undefined> {
    const reply = await this.operate(Command.LISTEN, [...encodeTime(fromUs), ...encodeTime(toUs)], busyUs);
    const report = reply && parseReport(reply.body);
    if (report?.observation === Observation.MISTIMED) this.mistimedFrames++;
    return report?.observation === Observation.FRAME ? { ...report, timeUs: this.clock.unwrap(report.timeUs) } : report;
  }

  private mhzOf(channel: number): number {
    return channelMhz(this.settings, channel);
  }

  private timeIn(reply: Reply | undefined): number | undefined {
    const reading = reply && parseTime(reply.body);
    return reading === undefined ? undefined : this.clock.unwrap(reading);
  }

  /** Gives the reply only if the board did what was asked. */
  private async operate(command: number, body: readonly number[], busyUs: number): Promise<Reply | undefined> {
    const reply = await this.ask(command, body, busyUs);
    const status = reply?.status;
    if (status === Status.LATE) this.lateCommands++;
    if (status === Status.NOT_CONFIGURED && this.isSetUp) this.onReboot();
    // The image found these while it mended or calibrated the chip. Setting it up again says whether they last.
    if ((status === Status.NO_LOCK || status === Status.NO_CHIP) && this.isSetUp) {
      this.recoveries++;
      this.isSetUp = false;
    }
    if (status === Status.CHIP_FAULT) {
      this.recoveries++;
      if (++this.faultsInARow >= ATTEMPTS) this.checkChip(status);
    }
    if (status === Status.OK && command !== Command.CLOCK) this.faultsInARow = 0;
    if (reply && status !== Status.OK && command === Command.SEND) this.counters.failedSends++;
    return status === Status.OK ? reply : undefined;
  }

  private async ask(command: number, body: readonly number[] = [], busyUs: number = 0): Promise<Reply | undefined> {
    const reply = await this.line.request((id) => Uint8Array.of(id, command, ...body), busyUs);
    return reply?.command === command ? reply : undefined;
  }

  private checkChip(status: number): void {
    if (status !== Status.OK)
      throw this.line.failure(CHIP_PROBLEMS[status] ?? `it refuses with status ${status}. ${FLASH}`);
  }

  private onReboot(): void {
    if (this.isSetUp) this.counters.reboots++;
    this.isSetUp = false;
    this.clock = new BoardClock();
    this.line.abandonRequests();
  }
}
