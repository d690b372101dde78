/** Holds one run to its clock. Times count from the start of that run. */
export interface Pacer {
  /** Returns a promise if the run must wait, and nothing if it may go straight on. */
  until(timeUs: number): Promise<void> | undefined;
  /** Ends any wait at once. */
  stop(): void;
}

/** Decides when each phase happens. It never changes what happens. */
export interface Clock {
  /** @internal */
  start(): Pacer;
}
