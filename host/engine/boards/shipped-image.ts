import { readFileSync } from 'node:fs';
import { packagePath } from '../../io/package-files.js';

/** The ready-built image, as Intel HEX. */
export function shippedImage(): string {
  return readFileSync(packagePath('boards/nanocul/image/nanocul.hex'), 'latin1');
}

export function shellWord(word: string): string {
  return /^[\w./:-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

export function avrdudeLine(file: string, port: string): { command: string[]; line: string } {
  const command = ['avrdude', '-p', 'm328p', '-c', 'arduino', '-b', '115200', '-P', port, '-U', `flash:w:${file}:i`];
  return { command, line: command.map(shellWord).join(' ') };
}
