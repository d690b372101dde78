import { randomInt } from 'node:crypto';
import { BoardError, type BoardSettings, type Desk } from '../../../boards/board.js';
import type { BoardKind } from '../../../boards/kinds.js';
import type { Emulator } from '../../../boards/nanocul/emulator/emulator.js';
import { NanoculDesk } from '../../../boards/nanocul/nanocul-desk.js';
import { RcpDesk } from '../../../boards/rcp/rcp-desk.js';
import { type PortOpener, serialPorts } from '../../../boards/serial/port.js';
import { Session } from '../../../boards/serial/session.js';
import { wallClock } from '../../../boards/serial/timebase.js';
import { WatchedDesk } from '../../../boards/watched-desk.js';
import { shippedImage } from './shipped-image.js';

export interface DeskOptions {
  /** Closes the ports at once. */
  readonly signal?: AbortSignal;
  readonly openPort?: PortOpener;
  /** Who should hear whom, and among emulated boards does. The default is everyone. */
  readonly hears?: (listener: number, sender: number) => boolean;
  /** Whether `hears` is known to hold. If not, a board is expected to hear only those that it has heard. */
  readonly isMasked?: boolean;
  readonly emulator?: Emulator;
}

type DeskClass = new (settings: readonly BoardSettings[], session: Session, panId: number) => Desk;

const DESKS: Readonly<Record<BoardKind, DeskClass>> = { rcp: RcpDesk, nanocul: NanoculDesk, emulated: NanoculDesk };

/** Gives a way to begin sessions that share one time. Emulated boards run `image`, which is Intel HEX. */
export async function sessionsFor(
  settings: readonly BoardSettings[],
  options: DeskOptions,
  image?: string,
): Promise<() => Session> {
  if (settings[0].kind !== 'emulated') return () => new Session(options.openPort ?? serialPorts(), wallClock);
  const { Emulator } = await import('../../../boards/nanocul/emulator/emulator.js');
  const emulator = options.emulator ?? new Emulator(image ?? shippedImage(), settings, options.hears);
  const sessions: Session[] = [];
  emulator.onError = (error: Error): void => {
    for (const session of sessions) session.lose(error);
  };
  return (): Session => {
    sessions.push(new Session(options.openPort ?? emulator.openPort.bind(emulator), emulator));
    return sessions[sessions.length - 1];
  };
}

/** Starts the boards, hands them to `use`, and closes their ports however that ends. */
export async function withDesk<Result>(
  settings: readonly BoardSettings[],
  options: DeskOptions,
  use: (desk: Desk) => Promise<Result>,
): Promise<Result> {
  const { signal } = options;
  const session = (await sessionsFor(settings, options))();
  signal?.throwIfAborted();
  const close = (): Promise<void> => session.close();
  signal?.addEventListener('abort', close);
  // A fresh PAN id keeps out the frames of an earlier run, and of a colleague's desk. 0xffff is broadcast.
  const desk = new WatchedDesk(
    new DESKS[settings[0].kind](settings, session, randomInt(0xffff)),
    (listener, sender, hasHeard) => (options.isMasked ? (options.hears?.(listener, sender) ?? true) : hasHeard),
  );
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
