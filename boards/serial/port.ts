import { statSync } from 'node:fs';
import { isatty } from 'node:tty';
import { isMainThread } from 'node:worker_threads';
import { type OpenOptions, SerialPortStream } from '@serialport/stream';
import { BoardError, type BoardSettings, labelOf } from '../board.js';
import { holdersOf } from './port-holders.js';

export interface Port {
  write(bytes: Uint8Array): void;
  /** Says whether the port has such lines. */
  releaseLines?(): Promise<boolean>;
  /** Never rejects. */
  close(): Promise<void>;
}

export interface PortListener {
  onData(bytes: Uint8Array): void;
  onDisconnect(): void;
}

export type PortOpener = (settings: BoardSettings, listener: PortListener) => Promise<Port>;

type BindingInterface = OpenOptions['binding'];

const SEE_LIST = '`minislot boards list` shows the ports.';

/** The binding gives no error codes, only the words of Unix or Windows. */
const OPEN_FAILURES: readonly (readonly [RegExp, string])[] = [
  [/no such|not found|does not exist|not a directory/i, `no such port. Plug the board in; ${SEE_LIST}`],
  [
    /permission denied|not permitted/i,
    'permission denied. Join the dialout group (`sudo usermod -aG dialout $USER`), and log in again.',
  ],
  [/lock|busy|access denied/i, 'the port is busy. Close the other program that holds it, such as otbr-agent.'],
];

export async function nativeBinding(): Promise<BindingInterface> {
  // Loading it in a worker can crash the whole process.
  if (!isMainThread) throw new BoardError('serial ports cannot be opened in a worker thread. Use the main thread.');
  return (await import('@serialport/bindings-cpp')).autoDetect();
}

/** The binding would open an ordinary file too, and the greeting would overwrite it. */
function isOrdinaryFile(path: string): boolean {
  try {
    return process.platform !== 'win32' && !statSync(path).isCharacterDevice();
  } catch {
    return false;
  }
}

const HANG_UP_CHECK_MS = 100;

/** A port that goes between two reads gives empty reads from then on, and the Unix binding retries those for ever. */
function watchForHangUp(stream: SerialPortStream, onHangUp: () => void): void {
  const { fd } = stream.port as { readonly fd?: number };
  if (process.platform === 'win32' || fd === undefined) return;
  const timer = setInterval(() => {
    if (stream.isOpen && isatty(fd)) return;
    clearInterval(timer);
    if (stream.isOpen) onHangUp();
  }, HANG_UP_CHECK_MS).unref();
}

/** An FTDI bridge holds data back for 16 ms unless it is asked for low latency. Other drivers refuse that. */
async function setLines(stream: SerialPortStream, dtr: boolean, rts: boolean): Promise<boolean> {
  const set = (lowLatency: boolean): Promise<boolean> => {
    const lines = { dtr, rts, lowLatency };
    return new Promise((resolve) => stream.set(lines, (error) => resolve(!error)));
  };
  return (await set(true)) || set(false);
}

export function serialPorts(binding?: BindingInterface): PortOpener {
  return async (settings, listener) => {
    const failure = (cause: string): BoardError => new BoardError(`${labelOf(settings)}: ${cause}`);
    if (isOrdinaryFile(settings.port)) throw failure(`this is no serial port. ${SEE_LIST}`);
    const holders = holdersOf(settings.port);
    if (holders.length > 0) throw failure(`the port is busy: ${holders.join(', ')} has it open. Stop that first.`);
    const stream = new SerialPortStream({
      binding: binding ?? (await nativeBinding()),
      path: settings.port,
      baudRate: settings.baud,
      rtscts: settings.flowControl === 'rtscts',
      autoOpen: false,
    });
    const error = await new Promise<Error | null>((resolve) => stream.open(resolve));
    if (error) {
      const known = OPEN_FAILURES.find(([words]) => words.test(error.message.replace(settings.port, '')));
      throw failure(known?.[1] ?? `cannot open the port (${error.message}). Check the baud rate; ${SEE_LIST}`);
    }
    stream.on('data', listener.onData);
    for (const event of ['close', 'end', 'error']) stream.on(event, listener.onDisconnect);
    watchForHangUp(stream, listener.onDisconnect);
    await setLines(stream, settings.dtr ?? true, settings.rts ?? true);
    return {
      write: (bytes: Uint8Array): void => void stream.write(Buffer.from(bytes)),
      // DTR goes first: where it selects the bootloader, RTS ends the reset.
      releaseLines: async (): Promise<boolean> =>
        (await setLines(stream, false, true)) && setLines(stream, false, false),
      close: async (): Promise<void> => {
        // Bytes that flow control holds back would keep the kernel from closing for half a minute.
        await new Promise((resolve) => (stream.isOpen ? stream.flush(resolve) : resolve(null)));
        await new Promise((resolve) => stream.close(resolve));
      },
    };
  };
}
