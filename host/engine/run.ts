import { Observable, type Subject, type Subscriber } from 'rxjs';
import { RadioBus } from '../../boards/sim/radio-bus.js';
import type { Air } from '../../hal/air.js';
import type { Clock, Pacer } from '../clock/clock.js';
import { fastClock } from '../clock/fast-clock.js';
import { LinkLevel } from '../link-level/link-level.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Level } from './level.js';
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
}

/** The slots of all runs of a scenario, each as it ends. Every subscription starts afresh, and ends its own run. */
export function run(scenario: Scenario, options: RunOptions = {}): Observable<Slot> {
  return new Observable<Slot>((subscriber) => {
    const pacer = (options.clock ?? fastClock()).start();
    // Starting later lets the caller hold its subscription before the first slot comes.
    Promise.resolve()
      .then(() => play(scenario, options, pacer, subscriber))
      .then(
        () => subscriber.complete(),
        (error: unknown) => subscriber.error(error),
      );
    return () => pacer.stop();
  });
}

function createLevel(scenario: Scenario, run: number, pacer: Pacer, onPhase: (air: Air) => void): Level {
  if (scenario.level === 'link') return new LinkLevel(scenario, run);
  const bus = new RadioBus(scenario.network.hearers, scenario.channel, { seed: scenario.seed, run });
  return new NodeLevel(scenario, run, bus, pacer, onPhase);
}

async function play(scenario: Scenario, options: RunOptions, pacer: Pacer, slots: Subscriber<Slot>): Promise<void> {
  const { phases, memory } = options;
  let timeUs = 0;
  for (let run = scenario.firstRun; run < scenario.firstRun + scenario.runs && !slots.closed; run++) {
    const level = createLevel(scenario, run, pacer, (air) => {
      if (phases?.observed && !slots.closed) phases.next(describePhase(scenario, run, air));
    });
    for (let slot = 0; slot < scenario.slots && !slots.closed; slot++) {
      level.beginSlot(slot, timeUs);
      for (let waiting = level.advance(); waiting; waiting = level.advance()) {
        await waiting;
        if (slots.closed) return;
      }
      timeUs += scenario.slotUs;
      const slotEnds = slots.closed ? undefined : pacer.until(timeUs);
      if (slotEnds) await slotEnds;
      slots.next(memory ? { ...level.endSlot(), memory: level.readMemory() } : level.endSlot());
    }
  }
}
