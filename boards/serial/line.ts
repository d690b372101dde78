import { BoardCounters, BoardError, type BoardReport, type BoardSettings, labelOf, NoGreetingError } from '../board.js';
import { Connection } from './connection.js';
import { encodeHdlc, HdlcDecoder } from './hdlc.js';
import type { Session } from './session.js';

/** What a line must know of the protocol that runs on it. */
export interface Protocol<Message> {
  /** Requests are numbered from 1 to this. */
  readonly lastId: number;
  /** Returns nothing for a frame that makes no sense. */
  parse(payload: Uint8Array): Message | undefined;
  /** The request that a message answers, or 0. */
  idOf(message: Message): number;
  onUnsolicited(message: Message): void;
  /** The request that turns the radio off. */
  farewell(id: number): Uint8Array;
}

export const SILENT = 'the board has stopped answering. Check its cable and power.';
const TIMEOUTS_TO_LOSE = 3;
/** How long a board may be silent while it boots. An Arduino takes up to 2 s. */
const BOOT_US = 3_500_000;
const FAREWELL_US = 200_000;
const FIRST_BYTES_KEPT = 64;

/** Requests and replies in HDLC frames on one port. */
export class SerialLine<Message> {
  readonly counters = new BoardCounters();
  /** What the port said first, to explain a failed greeting. */
  readonly firstBytes: number[] = [];
  /** What differed from the settings. */
  readonly remarks = new Set<string>();
  private readonly connection: Connection;
  private readonly pending = new Map<number, (reply: Message | undefined) => void>();
  /** The ids of requests that timed out, oldest first. They stay unused, so a late reply answers nothing. */
  private readonly overdue = new Set<number>();
  private latestId = 0;
  private timeoutsInARow = 0;
  /** Present once the board has started. */
  private ping: (() => Promise<unknown>) | undefined;
  private isGreeted = false;
  private lastHeardUs = 0;
  private stopWatching = (): void => {};
  private readonly trips = { count: 0, sum: 0, min: Number.POSITIVE_INFINITY, max: 0 };

  constructor(
    private readonly settings: BoardSettings,
    private readonly session: Session,
    private readonly protocol: Protocol<Message>,
  ) {
    const decoder = new HdlcDecoder(
      (payload) => this.receive(payload),
      () => this.counters.badChecksums++,
    );
    this.connection = new Connection(settings, session, {
      onData: (bytes: Uint8Array): void => {
        const room = FIRST_BYTES_KEPT - this.firstBytes.length;
        if (room > 0) this.firstBytes.push(...bytes.subarray(0, room));
        decoder.push(bytes);
      },
      onReturn: (): void => this.abandonRequests(),
      onGone: (why: string): void => session.lose(this.failure(why)),
    });
  }

  get hasReleasedLines(): boolean {
    return this.connection.hasReleasedLines;
  }

  async open(): Promise<void> {
    await this.connection.open();
    this.session.onClose(async () => {
      this.stopWatching();
      this.abandonRequests();
      if (this.isGreeted && this.connection.port) await this.exchange(this.protocol.farewell, FAREWELL_US);
      await this.connection.close();
    });
  }

  /** Repeats `attempt` until it gives something, for as long as a board may take to boot. */
  async persist<Answer>(attempt: () => Promise<Answer | undefined>): Promise<Answer | undefined> {
    const { time } = this.session;
    for (const endUs = time.nowUs() + BOOT_US; time.nowUs() < endUs; ) {
      const answer = await attempt();
      if (answer !== undefined) return answer;
    }
    return undefined;
  }

  /** The first exchange. `explain` says what to do if it fails. */
  async greet<Answer>(attempt: () => Promise<Answer | undefined>, explain: () => string): Promise<Answer> {
    const { dtr, rts } = this.settings;
    let answer = await this.persist(attempt);
    // Some sticks wire these lines to reset and bootloader.
    if (answer === undefined && dtr === undefined && rts === undefined && this.firstBytes.length === 0) {
      if (await this.connection.releaseLines()) answer = await this.persist(attempt);
    }
    if (answer === undefined) throw new NoGreetingError(`${labelOf(this.settings)}: ${explain()}`);
    if (this.hasReleasedLines)
      this.remarks.add(
        'answered only once DTR and RTS were released. To start sooner, add ,dtr=false,rts=false to its spec.',
      );
    this.isGreeted = true;
    return answer;
  }

  /** Sends a reset, and repeats `attempt` until the board is back, on a port that may have gone and come. */
  async reset<Answer>(request: Uint8Array, attempt: () => Promise<Answer | undefined>): Promise<Answer | undefined> {
    const { connection } = this;
    connection.isResetting = true;
    this.session.throwIfOver();
    const { port } = connection;
    port?.write(encodeHdlc(request));
    let answer = await this.persist(attempt);
    if (answer === undefined && connection.port !== port) {
      await connection.returned;
      answer = await this.persist(attempt);
    }
    connection.isResetting = false;
    return answer;
  }

  async awaitAnswer(): Promise<void> {
    while (this.ping && this.timeoutsInARow > 1) await this.ping();
  }

  /** From now on silence loses the board. An idle one gets `ping`, since a pulled cable need not announce itself. */
  watch(ping: () => Promise<unknown>): void {
    const { time } = this.session;
    const idleUs = 1000 * this.settings.timeoutMs;
    const check = async (): Promise<void> => {
      while (
        !this.session.isOver &&
        this.pending.size === 0 &&
        !this.connection.isResetting &&
        time.nowUs() - this.lastHeardUs >= idleUs
      ) {
        await ping().catch((error: BoardError) => this.session.lose(error));
      }
      if (!this.session.isOver) this.stopWatching = time.after(idleUs / 4, check, true);
    };
    this.ping = ping;
    // Junk and silence are to be expected from a board that is starting.
    this.counters.badChecksums = this.counters.timeouts = this.counters.reboots = 0;
    void check();
  }

  /** Gives nothing on a time-out. `busyUs` is how long the board needs before it can answer. */
  async request(encode: (id: number) => Uint8Array, busyUs: number = 0): Promise<Message | undefined> {
    const { time } = this.session;
    this.session.throwIfOver();
    const sentAtUs = time.nowUs();
    const reply = await this.exchange(encode, busyUs + 1000 * this.settings.timeoutMs);
    this.session.throwIfOver();
    if (reply && busyUs === 0) this.noteRoundTrip(time.nowUs() - sentAtUs);
    return reply;
  }

  /** Ends every request without a reply, as after a reboot. */
  abandonRequests(): void {
    for (const [id, settle] of this.pending) {
      this.overdue.add(id);
      settle(undefined);
    }
  }

  failure(causeAndRemedy: string): BoardError {
    return new BoardError(`${labelOf(this.settings)}: ${causeAndRemedy}`);
  }

  report(version: string): BoardReport {
    const { node = null, kind, port } = this.settings;
    const { count, sum, min, max } = this.trips;
    const roundTripUs =
      count > 0 ? { mean: Math.round(sum / count), min: Math.round(min), max: Math.round(max) } : null;
    return {
      node,
      kind,
      port,
      version,
      ...this.counters,
      roundTripUs,
      ...(this.remarks.size > 0 && { remarks: [...this.remarks] }),
    };
  }

  private exchange(encode: (id: number) => Uint8Array, patienceUs: number): Promise<Message | undefined> {
    const id = this.freeId();
    this.connection.port?.write(encodeHdlc(encode(id)));
    return new Promise((resolve) => {
      const cancel = this.session.time.after(patienceUs, () => this.timeOut(id));
      this.pending.set(id, (message) => {
        cancel();
        this.pending.delete(id);
        resolve(message);
      });
    });
  }

  private freeId(): number {
    const { lastId } = this.protocol;
    // Most overdue replies are lost for good, so the oldest id returns to use when no other is left.
    if (this.overdue.size + this.pending.size >= lastId) this.overdue.delete([...this.overdue][0]);
    do this.latestId = (this.latestId % lastId) + 1;
    while (this.overdue.has(this.latestId) || this.pending.has(this.latestId));
    return this.latestId;
  }

  private receive(payload: Uint8Array): void {
    const message = this.protocol.parse(payload);
    if (!message) {
      this.counters.badChecksums++;
      return;
    }
    const id = this.protocol.idOf(message);
    if (id === 0) {
      this.protocol.onUnsolicited(message);
      return;
    }
    // Only a reply shows that both directions work.
    this.lastHeardUs = this.session.time.nowUs();
    this.timeoutsInARow = 0;
    if (!this.overdue.delete(id)) this.pending.get(id)?.(message);
  }

  private timeOut(id: number): void {
    this.counters.timeouts++;
    this.overdue.add(id);
    this.pending.get(id)?.(undefined);
    if (!this.ping || this.connection.isResetting || ++this.timeoutsInARow < TIMEOUTS_TO_LOSE) return;
    if (this.session.time.nowUs() - this.lastHeardUs > BOOT_US) this.session.lose(this.failure(SILENT));
  }

  private noteRoundTrip(tripUs: number): void {
    const { trips } = this;
    trips.count++;
    trips.sum += tripUs;
    trips.min = Math.min(trips.min, tripUs);
    trips.max = Math.max(trips.max, tripUs);
  }
}
