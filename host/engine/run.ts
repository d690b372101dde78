import { Observable, type Subject, type Subscriber } from 'rxjs';
import type { Desk } from '../../boards/board.js';
import type { PortOpener } from '../../boards/serial/port.js';
import type { Air } from '../../hal/air.js';
import type { Clock, Pacer } from '../clock/clock.js';
import { fastClock } from '../clock/fast-clock.js';
import { LinkLevel } from '../link-level/link-level.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Level } from './level.js';
import { mediumOf } from './medium.js';
import { NodeLevel } from './node-level.js';
import { describePhase, type PhaseEvent } from './phase-event.js';
import type { Slot } from './slot.js';

export interface RunOptions {
  /** The default is `fastClock()`. */
  readonly clock?: Clock;
  /** Gets every phase in which a frame is sent. The events are built only while it has subscribers. */
  readonly phases?: Subject<PhaseEvent>;
  /** Gives each slot a copy of all memories, which is slow. */
  readonly memory?: boolean;
  /** @internal */
  readonly openPort?: PortOpener;
}

/** The slots of all runs of a scenario, each as it ends. Every subscription starts afresh, and ends its own run. */
export function run(scenario: Scenario, options: RunOptions = {}): Observable<Slot> {
  return new Observable<Slot>((subscriber) => {
    const pacer = (options.clock ?? fastClock()).start();
    const ending = new AbortController();
    const start = async (): Promise<void> => {
      const playOn = (desk?: Desk): Promise<void> => play(scenario, options, pacer, subscriber, desk);
      if (!scenario.boards) return playOn();
      const { withDesk } = await import('../boards/with-desk.js');
      return withDesk(scenario.boards.settings, { signal: ending.signal, openPort: options.openPort }, playOn);
    };
    // Starting later lets the caller hold its subscription before the first slot comes.
    Promise.resolve()
      .then(start)
      .then(
        () => subscriber.complete(),
        (error: unknown) => subscriber.error(error),
      );
    return () => {
      ending.abort();
      pacer.stop();
    };
  });
}

async function play(
  scenario: Scenario,
  { phases, memory }: RunOptions,
  pacer: Pacer,
  slots: Subscriber<Slot>,
  desk?: Desk,
): Promise<void> {
  let timeUs = 0;
  for (let run = scenario.firstRun; run < scenario.firstRun + scenario.runs && !slots.closed; run++) {
    const onPhase = (air: Air): void => {
      if (phases?.observed && !slots.closed) phases.next(describePhase(scenario, run, air));
    };
    const level: Level =
      scenario.level === 'link'
        ? new LinkLevel(scenario, run)
        : new NodeLevel(scenario, run, mediumOf(scenario, run, desk), pacer, onPhase);
    for (let index = 0; index < scenario.slots && !slots.closed; index++) {
      level.beginSlot(index, timeUs);
      for (let waiting = level.advance(); waiting; waiting = level.advance()) {
        await waiting;
        if (slots.closed) return;
      }
      timeUs += scenario.slotUs;
      const slotEnds = slots.closed ? undefined : pacer.until(timeUs);
      if (slotEnds) await slotEnds;
      let slot = level.endSlot();
      if (memory) slot = { ...slot, memory: level.readMemory() };
      if (desk) slot = { ...slot, boards: desk.boards.map((board) => board.report()) };
      slots.next(slot);
    }
  }
}
