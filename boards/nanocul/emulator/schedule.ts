interface Entry {
  readonly timeUs: number;
  readonly call: () => void;
}

/** Calls in order of virtual time, and in order of asking where times are equal. There are only ever a few. */
export class Schedule {
  private entries: Entry[] = [];

  get nextUs(): number {
    return this.entries.length > 0 ? this.entries[0].timeUs : Number.POSITIVE_INFINITY;
  }

  /** Returns a function that cancels the call. */
  at(timeUs: number, call: () => void): () => void {
    const entry = { timeUs, call };
    this.entries.splice(this.entries.findLastIndex((other) => other.timeUs <= timeUs) + 1, 0, entry);
    return (): void => {
      this.entries = this.entries.filter((other) => other !== entry);
    };
  }

  callNext(): void {
    this.entries.shift()?.call();
  }
}
