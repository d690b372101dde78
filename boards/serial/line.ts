import { BoardCounters, BoardError, type BoardReport, type BoardSettings, labelOf } from '../board.js';
import { encodeHdlc, HdlcDecoder } from './hdlc.js';
import type { Port } from './port.js';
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
}

const TIMEOUTS_TO_LOSE = 3;
/** An Arduino resets when its port opens, and is deaf for up to 2 s. */
const GREETING_US = 3_500_000;
const FIRST_BYTES_KEPT = 64;

/** Requests and replies in HDLC frames on one port. */
export class SerialLine<Message> {
  readonly counters = new BoardCounters();
  /** What the port said first, to explain a failed greeting. */
  readonly firstBytes: number[] = [];
  private port: Port | undefined;
  private readonly pending = new Map<number, (reply: Message | undefined) => void>();
  /** The ids of requests that timed out, oldest first. They stay unused, so a late reply answers nothing. */
  private readonly overdue = new Set<number>();
  private latestId = 0;
  private timeoutsInARow = 0;
  private isWatched = false;
  private lastHeardUs = 0;
  private stopWatching = (): void => {};
  private readonly trips = { count: 0, sum: 0, min: Number.POSITIVE_INFINITY, max: 0 };

  constructor(
    private readonly settings: BoardSettings,
    private readonly session: Session,
    private readonly protocol: Protocol<Message>,
  ) {}

  async open(): Promise<void> {
    const decoder = new HdlcDecoder(
      (payload) => this.receive(payload),
      () => this.counters.badChecksums++,
    );
    const port = await this.session.openPort(this.settings, {
      onData: (bytes: Uint8Array): void => {
        const room = FIRST_BYTES_KEPT - this.firstBytes.length;
        if (room > 0) this.firstBytes.push(...bytes.subarray(0, room));
        decoder.push(bytes);
      },
      onDisconnect: (): void => this.lose('the port has gone'),
    });
    this.port = port;
    this.session.onClose(() => {
      this.stopWatching();
      this.abandonRequests();
      return port.close();
    });
  }

  /** Repeats `attempt` until it gives something, for as long as a board may take to wake. */
  async greet<Answer>(attempt: () => Promise<Answer | undefined>): Promise<Answer | undefined> {
    const { time } = this.session;
    for (const endUs = time.nowUs() + GREETING_US; time.nowUs() < endUs; ) {
      const answer = await attempt();
      if (answer === undefined) continue;
      // Junk and silence are to be expected from a board that is starting.
      this.counters.badChecksums = this.counters.timeouts = 0;
      return answer;
    }
    return undefined;
  }

  /** From now on silence loses the board. An idle one gets `ping`, since a pulled cable need not announce itself. */
  watch(ping: () => Promise<unknown>): void {
    const { time } = this.session;
    const idleUs = 1000 * this.settings.timeoutMs;
    const check = async (): Promise<void> => {
      while (!this.session.isOver && this.pending.size === 0 && time.nowUs() - this.lastHeardUs >= idleUs) {
        await ping().catch((error: BoardError) => this.session.lose(error));
      }
      if (!this.session.isOver) this.stopWatching = time.after(idleUs / 4, check, true);
    };
    this.isWatched = true;
    void check();
  }

  write(payload: Uint8Array): void {
    this.session.throwIfOver();
    this.port?.write(encodeHdlc(payload));
  }

  /** Gives nothing on a time-out. `busyUs` is how long the board needs before it can answer. */
  async request(encode: (id: number) => Uint8Array, busyUs: number = 0): Promise<Message | undefined> {
    const { time } = this.session;
    const id = this.freeId();
    this.write(encode(id));
    const sentAtUs = time.nowUs();
    const reply = await new Promise<Message | undefined>((resolve) => {
      const cancel = time.after(busyUs + 1000 * this.settings.timeoutMs, () => this.timeOut(id));
      this.pending.set(id, (message) => {
        cancel();
        this.pending.delete(id);
        resolve(message);
      });
    });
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
    return { node, kind, port, version, ...this.counters, roundTripUs };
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
    if (this.isWatched && ++this.timeoutsInARow >= TIMEOUTS_TO_LOSE) this.lose('the board has stopped answering');
  }

  private lose(cause: string): void {
    this.session.lose(this.failure(`${cause}. Check its cable and power.`));
  }

  private noteRoundTrip(tripUs: number): void {
    const { trips } = this;
    trips.count++;
    trips.sum += tripUs;
    trips.min = Math.min(trips.min, tripUs);
    trips.max = Math.max(trips.max, tripUs);
  }
}
