import type { PortOpener } from './port.js';
import type { Timebase } from './timebase.js';

/** The ports of one run. They close together, whichever way it ends. */
export class Session {
  /** Rejects as soon as a board is lost, even while nothing is being sent. */
  readonly lost: Promise<never>;
  private rejectLost: (error: Error) => void = () => {};
  private readonly closers: (() => Promise<void>)[] = [];
  private ending: Error | undefined;
  private closed: Promise<unknown> = Promise.resolve();

  constructor(
    readonly openPort: PortOpener,
    readonly time: Timebase,
  ) {
    this.lost = new Promise((_, reject) => {
      this.rejectLost = reject;
    });
    this.lost.catch(() => {});
  }

  get isOver(): boolean {
    return this.ending !== undefined;
  }

  /** Waits for all of them even if one fails, so that no port can open after the others have closed. */
  async startAll(boards: readonly { start(): Promise<void> }[]): Promise<void> {
    await Promise.all(boards.map((board) => board.start().catch((error: Error) => this.lose(error))));
    this.throwIfOver();
  }

  throwIfOver(): void {
    if (this.ending) throw this.ending;
  }

  onClose(close: () => Promise<void>): void {
    this.closers.push(close);
    if (this.isOver) void this.close();
  }

  lose(error: Error): void {
    if (this.isOver) return;
    this.ending = error;
    void this.close();
    this.rejectLost(error);
  }

  async close(): Promise<void> {
    this.ending ??= new Error('the boards have been closed');
    this.closed = Promise.all([this.closed, ...this.closers.splice(0).map((close) => close())]);
    await this.closed;
  }
}
