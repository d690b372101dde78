import { userSourceOf } from '../io/user-source.js';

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
    const message = cause instanceof Error ? cause.message : String(cause);
    const remedy = /^Cannot add property .*not extensible$/.test(message) ? ". Declare it in the MAC's memory" : '';
    const reason = `${message}${remedy}${source ? `\n${source}` : ''}`;
    super(`node ${node}, slot ${slot}, ${when}: ${reason}`, { cause });
    this.reason = reason;
  }
}
