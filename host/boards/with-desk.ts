import { randomInt } from 'node:crypto';
import { BoardError, type BoardSettings, type Desk } from '../../boards/board.js';
import { RcpDesk } from '../../boards/rcp/rcp-desk.js';
import { type PortOpener, serialPorts } from '../../boards/serial/port.js';
import { Session } from '../../boards/serial/session.js';
import { wallClock } from '../../boards/serial/timebase.js';

export interface DeskOptions {
  /** Closes the ports at once. */
  readonly signal?: AbortSignal;
  readonly openPort?: PortOpener;
}

/** Starts the boards, hands them to `use`, and closes their ports however that ends. */
export async function withDesk<Result>(
  settings: readonly BoardSettings[],
  { signal, openPort = serialPorts() }: DeskOptions,
  use: (desk: Desk) => Promise<Result>,
): Promise<Result> {
  signal?.throwIfAborted();
  const session = new Session(openPort, wallClock);
  const close = (): Promise<void> => session.close();
  signal?.addEventListener('abort', close);
  // A fresh PAN id keeps out the frames of an earlier run, and of a colleague's desk. 0xffff is broadcast.
  const desk = new RcpDesk(settings, session, randomInt(0xffff));
  let hasStarted = false;
  try {
    await session.startAll(desk.boards);
    hasStarted = true;
    return await Promise.race([use(desk), session.lost]);
  } catch (error) {
    if (hasStarted && error instanceof BoardError) error.boards = desk.boards.map((board) => board.report());
    throw error;
  } finally {
    signal?.removeEventListener('abort', close);
    await close();
  }
}
