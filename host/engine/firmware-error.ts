import { existsSync, readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { packagePath } from '../../boards/package-path.js';
import { InputError } from '../input/input-error.js';

const OWN_CODE = ['dist/', 'hal/', 'firmware/', 'boards/', 'host/'].map(packagePath);

/** The innermost place in an error's stack that is the user's own, with the line that stands there. */
export function userSourceOf(error: unknown): string | undefined {
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  for (const [, place, line, column] of stack.matchAll(/^ +at (?:.*? \()?(.+?)(?:\?[^:]*)?:(\d+):(\d+)\)?$/gm)) {
    const file = place.startsWith('file:') ? fileURLToPath(place) : place;
    if (OWN_CODE.some((folder) => file.startsWith(folder)) || file.includes('node_modules') || !existsSync(file))
      continue;
    const text = readFileSync(file, 'utf8').split('\n')[Number(line) - 1] ?? '';
    return `${relative('.', file)}:${line}:${column}: ${text.trim().slice(0, 160)}`;
  }
  return undefined;
}

/** For the parts of a MAC that run on no node, such as its layout. */
export function mistakeIn(place: string, error: unknown): InputError {
  const cause = error instanceof Error ? error.message : String(error);
  return new InputError([`${place}: ${cause}`, userSourceOf(error) ?? []].flat().join('\n'));
}

/** Firmware threw, or misused the HAL. `cause` holds the original error. */
export class FirmwareError extends Error {
  override readonly name = 'FirmwareError';
  /** The message without the node and the time. */
  readonly reason: string;

  constructor(
    readonly node: string,
    readonly slot: number,
    /** `null` while the slot begins. */
    readonly phase: number | null,
    cause: unknown,
  ) {
    const when = phase === null ? 'at its start' : `phase ${phase}`;
    const source = userSourceOf(cause);
    const reason = `${cause instanceof Error ? cause.message : String(cause)}${source ? `\n${source}` : ''}`;
    super(`node ${node}, slot ${slot}, ${when}: ${reason}`, { cause });
    this.reason = reason;
  }
}
