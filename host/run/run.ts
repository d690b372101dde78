import type { Observable, Subscriber } from 'rxjs';
import type { Desk } from '../../boards/board.js';
import type { Emulator } from '../../boards/nanocul/emulator/emulator.js';
import type { PortOpener } from '../../boards/serial/port.js';
import type { Air } from '../../hal/runtime/air.js';
import type { Pacer } from '../engine/clock/clock.js';
import { paced } from '../engine/clock/paced.js';
import type { Level } from '../engine/level.js';
import { LinkLevel } from '../engine/link-level/link-level.js';
import { NodeLevel } from '../engine/node-level.js';
import type { OnBoardScenario } from '../engine/on-board/run-script.js';
import { describePhase } from '../engine/phase-event.js';
import type { PlayOptions } from '../engine/play-options.js';
import type { Slot } from '../engine/slot.js';
import { surroundingsOf } from '../engine/surroundings.js';
import { InputError } from '../io/input/input-error.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Recorder } from '../trace/recorder.js';

export interface RunOptions extends PlayOptions {
  /** Writes a trace to this file, which must not exist. */
  readonly record?: string;
  /** @internal The caller closes it. */
  readonly recorder?: Recorder;
  /** @internal */
  readonly openPort?: PortOpener;
  /** @internal */
  readonly emulator?: Emulator;
}

/** The slots of all runs of a scenario, each as it ends. Every subscription starts afresh, and ends its own run. */
export function run(scenario: Scenario, options: RunOptions = {}): Observable<Slot> {
  return paced<Slot>(options.clock, async (slots, pacer, signal) => {
    const { record, openPort, emulator } = options;
    if (scenario.onBoard && options.memory)
      throw new InputError('memory: the host cannot see the variables of a MAC on the boards. Remove that option.');
    const own =
      record === undefined ? undefined : new (await import('../trace/recorder.js')).Recorder(record, scenario);
    const recorder = own ?? options.recorder;
    const playOn = (desk?: Desk): Promise<void> => play(scenario, { ...options, recorder }, pacer, slots, desk);
    try {
      if (!scenario.boards) return await playOn();
      if (scenario.onBoard) {
        const { runOnBoard } = await import('./on-board.js');
        return await runOnBoard(scenario as OnBoardScenario, { ...options, recorder }, { slots, pacer, signal });
      }
      const { withDesk } = await import('../engine/boards/with-desk.js');
      await withDesk(scenario.boards.settings, { ...scenario.boards, signal, openPort, emulator }, playOn);
    } finally {
      await own?.close();
    }
  });
}

async function play(
  scenario: Scenario,
  { phases, memory, log, recorder }: RunOptions,
  pacer: Pacer,
  slots: Subscriber<Slot>,
  desk?: Desk,
): Promise<void> {
  const levelOf = (run: number): Level => {
    if (scenario.level === 'link') return new LinkLevel(scenario, run);
    const onPhase = (air: Air): void => {
      if (phases?.observed && !slots.closed) phases.next(describePhase(scenario, run, air));
    };
    const around = { pacer, keepsLog: log, onPhase: phases && onPhase, ...surroundingsOf(scenario, run, desk) };
    return recorder ? recorder.levelOf(run, around, desk) : new NodeLevel(scenario, run, around);
  };
  let timeUs = 0;
  for (let run = scenario.firstRun; run < scenario.firstRun + scenario.runs && !slots.closed; run++) {
    const level = levelOf(run);
    for (let index = 0; index < scenario.slots && !slots.closed; index++) {
      level.beginSlot(index, timeUs);
      for (let waiting = level.advance(); waiting; waiting = level.advance()) {
        await waiting;
        if (slots.closed) return;
      }
      timeUs += scenario.slotUs;
      const slotEnds = slots.closed ? undefined : pacer.until(timeUs);
      if (slotEnds) await slotEnds;
      if (slots.closed) return;
      const slot = level.endSlot();
      if (memory) Object.assign(slot, { memory: level.readMemory() });
      if (desk) Object.assign(slot, { boards: desk.boards.map((board) => board.report()) });
      slots.next(slot);
    }
  }
}
