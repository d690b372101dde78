import type { Subject } from 'rxjs';
import type { Clock } from './clock/clock.js';
import type { PhaseEvent } from './phase-event.js';

/** For slots that are played live, or read from a trace. */
export interface PlayOptions {
  /** The default is `fastClock()`. */
  readonly clock?: Clock;
  /** Gets every phase in which a frame is sent. The events are built only while it has subscribers. */
  readonly phases?: Subject<PhaseEvent>;
  /** Gives each slot a copy of all memories, which is slow. */
  readonly memory?: boolean;
  /** Gives each slot the lines that firmware logged in it. */
  readonly log?: boolean;
}
