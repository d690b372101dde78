import { statSync } from 'node:fs';
import { isatty } from 'node:tty';
import { isMainThread } from 'node:worker_threads';
import { type OpenOptions, SerialPortStream } from '@serialport/stream';
import { BoardError, type BoardSettings, labelOf } from '../board.js';

export interface Port {
  write(bytes: Uint8Array): void;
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

export function serialPorts(binding?: BindingInterface): PortOpener {
  return async (settings, listener) => {
    const failure = (cause: string): BoardError => new BoardError(`${labelOf(settings)}: ${cause}`);
    if (isOrdinaryFile(settings.port)) throw failure(`this is no serial port. ${SEE_LIST}`);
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
    return {
      write: (bytes: Uint8Array): void => void stream.write(Buffer.from(bytes)),
      close: async (): Promise<void> => {
        // Bytes that flow control holds back would keep the kernel from closing for half a minute.
        await new Promise((resolve) => (stream.isOpen ? stream.flush(resolve) : resolve(null)));
        await new Promise((resolve) => stream.close(resolve));
      },
    };
  };
}
