/** Firmware threw, or misused the HAL. `cause` holds the original error. */
export class FirmwareError extends Error {
  override readonly name = 'FirmwareError';
  /** The message without the place. */
  readonly reason: string;

  constructor(
    readonly node: string,
    readonly slot: number,
    /** `null` while the slot begins. */
    readonly phase: number | null,
    cause: unknown,
  ) {
    const when = phase === null ? 'at its start' : `phase ${phase}`;
    const reason = cause instanceof Error ? cause.message : String(cause);
    super(`node ${node}, slot ${slot}, ${when}: ${reason}`, { cause });
    this.reason = reason;
  }
}
