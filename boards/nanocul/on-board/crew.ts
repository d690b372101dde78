import { BoardError, labelOf } from '../../board.js';
import { sleep, type Timebase } from '../../serial/timebase.js';
import { beaconOrder, parentsOf } from './beacon-tree.js';
import { Feed } from './feed.js';
import { Logged, type LogRecord } from './log.js';
import { type Begun, type MacBoard, NOBODY } from './mac-board.js';
import type { BoardTiming } from './timing.js';

const FOLLOW_US = 150_000;
const FEED_US = 20_000;
/** For the plan and the first arrivals to reach a board, even through a host that stalls. */
const LEAD_US = 400_000;
/** In rounds of beacons: for rates to settle, and the longest wait for one more board to join. */
const [SETTLE_ROUNDS, JOIN_ROUNDS] = [4, 20];
const MAX_SETUPS_IN_A_ROW = 5;

/** What the crew must know of the run. */
export interface Script {
  readonly timing: BoardTiming;
  readonly slots: number;
  /** By board. */
  readonly neighbours: readonly (readonly number[])[];
  /** The next slot that the host will take from the logs. */
  readonly slotsTaken: number;
  /** With the board's queues as they are just before `slot`, if it has been out since the slots that were taken. */
  planOf(board: number, place: number, slot: number): number[];
  arrivalsOf(board: number, slot: number): readonly number[];
  /** Throws if the board cannot run the MAC as the simulator does. */
  check(begun: Begun): void;
}

/** A board's part in one slot. */
export interface Part {
  readonly records: readonly LogRecord[];
  /** It has started afresh, after being out. */
  readonly isBack: boolean;
}

/** From the slot in which a board begins to play, until it leaves. */
interface Stint {
  readonly first: number;
  next: number;
  records: LogRecord[];
  readonly feed: Feed;
}

/** Sets the boards up for one run, keeps them fed, brings back any that drop out, and gathers their logs. */
export class Crew {
  /** Boards that are gone for good. */
  readonly losses: BoardError[] = [];
  private readonly order: readonly number[];
  private readonly parts: Map<number, Part>[];
  private readonly stints: (Stint | undefined)[] = [];
  private readonly lastPlayed: (number | undefined)[] = [];
  /** The tick of slot 0, and the latest tick that any board has reported. */
  private origin: number | undefined;
  private latestTick = 0;
  private failure: Error | undefined;
  private isOver = false;
  private minders: Promise<void>[] = [];

  constructor(
    private readonly boards: readonly MacBoard[],
    private readonly time: Timebase,
    private readonly script: Script,
  ) {
    this.order = beaconOrder(script.neighbours);
    this.parts = boards.map(() => new Map());
  }

  /** Returns once all boards have the time. */
  async start(): Promise<void> {
    const { boards } = this;
    const roundUs = this.script.timing.roundSlots * this.script.timing.slotUs;
    this.minders = boards.map((_, index) => this.mind(index).catch((error: Error) => this.onError(index, error)));
    for (let [rounds, mostJoined] = [0, 0]; ; rounds++) {
      const behind = this.order.filter((index) => this.isAlive(index) && !boards[index].isJoined);
      if (boards.length - behind.length > mostJoined) [rounds, mostJoined] = [0, boards.length - behind.length];
      if (behind.length === 0 && rounds >= SETTLE_ROUNDS) break;
      if (rounds > JOIN_ROUNDS)
        throw new BoardError(
          `${labelOf(boards[behind[0]].settings)}: it hears no beacon from its neighbours. Check antennas and range ` +
            'with minislot boards survey, on the plain image.',
        );
      await this.wait(roundUs);
    }
    this.origin = this.latestTick + this.leadSlots;
  }

  /** Each board's part in a slot, or nothing for one that is out. Slots are taken in order. */
  async take(slot: number): Promise<(Part | undefined)[]> {
    while (!this.boards.every((_, index) => this.isKnown(index, slot))) await this.wait(this.script.timing.slotUs);
    return this.parts.map((parts, index) => {
      const part = parts.get(slot);
      if (!parts.delete(slot)) this.boards[index].tally.slotsOut++;
      return part;
    });
  }

  /** Waits for the boards' last measurements. */
  finish(): Promise<void> {
    return this.wait(2 * this.script.timing.roundSlots * this.script.timing.slotUs + FOLLOW_US);
  }

  async disband(): Promise<void> {
    this.isOver = true;
    // Emulated time moves only while something waits for it.
    await Promise.all([sleep(this.time, FEED_US), ...this.minders]);
  }

  private get leadSlots(): number {
    return 2 + Math.ceil((LEAD_US + FOLLOW_US) / this.script.timing.slotUs);
  }

  private isAlive(index: number): boolean {
    return !this.boards[index].session.isOver;
  }

  private isKnown(index: number, slot: number): boolean {
    const stint = this.stints[index];
    if (this.parts[index].has(slot) || !this.isAlive(index)) return true;
    if (stint) return slot < stint.first;
    // No board is brought back into a slot that the network has reached.
    return slot + (this.origin ?? 0) <= this.latestTick;
  }

  private async wait(us: number): Promise<void> {
    await sleep(this.time, us);
    if (this.failure) throw this.failure;
  }

  private idle(us: number): Promise<void> {
    return new Promise((resolve) => this.time.after(us, resolve, !this.isOver));
  }

  private onError(index: number, error: Error): void {
    const isLoss = error instanceof BoardError && this.origin !== undefined;
    this.boards[index].session.lose(error);
    this.boards[index].isJoined = false;
    if (isLoss) this.losses.push(error);
    if (!isLoss || this.losses.length === this.boards.length) this.failure ??= error;
  }

  private async mind(index: number): Promise<void> {
    const [board, place, { script }] = [this.boards[index], this.order.indexOf(index), this];
    board.onRecord = (record: LogRecord): void => this.onRecord(index, record);
    for (let setUps = 1; !this.isOver; setUps++) {
      const begun = await board.begin(script.planOf(index, place, script.slotsTaken));
      if (begun) script.check(begun);
      else if (setUps >= MAX_SETUPS_IN_A_ROW)
        throw new BoardError(
          `${labelOf(board.settings)}: the board keeps rebooting. Check its power, and that ms_configure returns.`,
        );
      if (begun) setUps = 0;
      await this.accompany(index, place);
    }
  }

  /** Until the board drops out. */
  private async accompany(index: number, place: number): Promise<void> {
    const board = this.boards[index];
    for (let followedAtUs = Number.NEGATIVE_INFINITY; board.isUp && !this.isOver; await this.idle(FEED_US)) {
      if (this.time.nowUs() - followedAtUs >= FOLLOW_US) {
        followedAtUs = this.time.nowUs();
        await this.follow(index);
      }
      const mayPlay = board.isJoined && this.origin !== undefined && !this.stints[index];
      // Packets that it forwards in its last slot reach its queues only in the next.
      const isTakenUp = this.script.slotsTaken > (this.lastPlayed[index] ?? -2) + 1;
      if (mayPlay && isTakenUp && !(await this.bringIn(index, place))) break;
      await this.feed(index);
    }
    this.stints[index] = undefined;
  }

  private async follow(index: number): Promise<void> {
    const [{ boards, order }, { slots }] = [this, this.script];
    const parents = parentsOf(
      this.script.neighbours,
      order,
      (one) => boards[one].isJoined,
      (one) => this.isAlive(one),
    );
    const place = parents[index] === NOBODY ? NOBODY : order.indexOf(parents[index]);
    // No later piece shows that the last one of a log is lost.
    const isAwaited = (this.stints[index]?.next ?? slots) < slots;
    await boards[index].follow(place, this.latestTick + 1, isAwaited ? (this.origin ?? 0) + slots : Infinity);
    if (boards[index].isJoined) this.latestTick = Math.max(this.latestTick, boards[index].tick);
  }

  private async bringIn(index: number, place: number): Promise<boolean> {
    const [board, origin, { script }] = [this.boards[index], this.origin ?? 0, this];
    const isOnTime = this.latestTick + Math.ceil(this.leadSlots / 2) <= origin;
    const first = isOnTime ? 0 : this.latestTick + this.leadSlots - origin;
    const feed = new Feed(first, (slot) => (slot < script.slots ? script.arrivalsOf(index, slot) : undefined));
    this.stints[index] = { first, next: first, records: [], feed };
    return (await board.load(script.planOf(index, place, first))) && board.play(origin + first, first);
  }

  private async feed(index: number): Promise<void> {
    const feed = this.stints[index]?.feed;
    for (let piece = feed?.piece ?? []; feed && piece.length > 0; piece = feed.piece) {
      if (!(await this.boards[index].feed(feed.offset, piece))) return;
      feed.confirm(piece.length);
    }
  }

  private onRecord(index: number, record: LogRecord): void {
    const stint = this.stints[index];
    if (!stint) return;
    stint.records.push(record);
    if (record.type !== Logged.SLOT_DONE && record.type !== Logged.FAULT) return;
    this.parts[index].set(stint.next, {
      records: stint.records,
      isBack: stint.next === stint.first && stint.first > 0,
    });
    this.lastPlayed[index] = stint.next++;
    stint.records = [];
    stint.feed.noteSlotPlayed();
  }
}
