import { BoardError, type BoardSettings } from '../board.js';
import type { Port } from './port.js';
import type { Session } from './session.js';
import { sleep } from './timebase.js';

/** OpenThread's own driver waits as long for a port to come back. */
const RETURN_US = 7_000_000;
const RETRY_US = 100_000;

export interface ConnectionListener {
  onData(bytes: Uint8Array): void;
  onReturn(): void;
  onGone(causeAndRemedy: string): void;
}

/** A board's port, which is opened anew if it leaves the bus while the host resets the board. */
export class Connection {
  /** Nothing while it is away. */
  port: Port | undefined;
  isResetting = false;
  hasReleasedLines = false;
  /** Settles once the port is back, or is given up. */
  returned: Promise<void> = Promise.resolve();

  constructor(
    private readonly settings: BoardSettings,
    private readonly session: Session,
    private readonly listener: ConnectionListener,
  ) {}

  async open(): Promise<void> {
    let opened: Port | undefined;
    const onDisconnect = (): void => {
      if (opened && this.port === opened) this.onDisconnect(opened);
    };
    opened = await this.session.openPort(this.settings, { onData: this.listener.onData, onDisconnect });
    this.port = opened;
    if (this.hasReleasedLines) await opened.releaseLines?.();
  }

  /** Says whether the port has such lines. They stay released if it is opened anew. */
  async releaseLines(): Promise<boolean> {
    this.hasReleasedLines = (await this.port?.releaseLines?.()) ?? false;
    return this.hasReleasedLines;
  }

  async close(): Promise<void> {
    await this.returned;
    await this.port?.close();
  }

  private onDisconnect(port: Port): void {
    this.port = undefined;
    // While the old port is held, the system would give the device another name.
    const closed = port.close();
    this.returned = this.isResetting ? closed.then(() => this.reopen()) : closed;
    if (!this.isResetting) this.listener.onGone('the port has gone. Check its cable and power.');
  }

  private async reopen(): Promise<void> {
    const { session } = this;
    for (const endUs = session.time.nowUs() + RETURN_US; !this.port && !session.isOver; ) {
      if (session.time.nowUs() > endUs) {
        return this.listener.onGone(
          'the port left the bus at the reset, and has not come back. If its name changed, use one under /dev/serial/by-id.',
        );
      }
      await sleep(session.time, RETRY_US);
      await this.open().catch((error: unknown) => error instanceof BoardError || Promise.reject(error));
    }
    this.listener.onReturn();
  }
}
