import type { BoardCounters, BoardSettings } from '../board.js';
import type { SerialLine } from './line.js';

/** What boards of all kinds leave to their line. */
export abstract class SerialBoard<Message> {
  protected abstract readonly line: SerialLine<Message>;

  constructor(readonly settings: BoardSettings) {}

  get counters(): BoardCounters {
    return this.line.counters;
  }

  get needsLinesReleased(): boolean {
    return this.line.hasReleasedLines;
  }

  awaitAnswer(): Promise<void> {
    return this.line.awaitAnswer();
  }
}
