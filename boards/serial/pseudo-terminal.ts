import { spawn } from 'node:child_process';
import { BoardError } from '../board.js';

/** The far end of a serial line. */
export interface Device {
  receive(bytes: Uint8Array): void;
  write: (bytes: Uint8Array) => void;
}

export interface PseudoTerminal {
  readonly port: string;
  /** Removes the port, as pulling a USB cable does. */
  unplug(): Promise<void>;
}

/** Puts a device behind a new port. `socat` holds the port, and ends with this process however that ends. */
export function plugIn(device: Device): Promise<PseudoTerminal> {
  const socat = spawn('socat', ['-d', '-d', '-t', '0', 'PTY,rawer', 'STDIO']);
  const ended = new Promise<void>((resolve) => socat.on('close', () => resolve()));
  socat.stdout.on('data', (bytes: Uint8Array) => device.receive(bytes));
  // A device may still write after its port has gone.
  socat.stdin.on('error', () => {});
  device.write = (bytes: Uint8Array): void => void socat.stdin.write(bytes);
  const unplug = (): Promise<void> => {
    socat.kill();
    return ended;
  };
  return new Promise((resolve, reject) => {
    let log = '';
    socat.on('error', () => reject(new BoardError('virtual dongles need socat: sudo apt-get install socat')));
    void ended.then(() => reject(new BoardError(`socat could not make a pseudo-terminal: ${log.trim()}`)));
    socat.stderr.setEncoding('utf8').on('data', (text: string) => {
      log += text;
      const port = /PTY is (\S+)\n/.exec(log)?.[1];
      if (port) resolve({ port, unplug });
    });
  });
}
