// Runs in which the MAC is on the microcontrollers. The host sets up, feeds, and turns their logs into slots.
import { randomInt } from 'node:crypto';
import type { Subscriber } from 'rxjs';
import { BoardError } from '../../boards/board.js';
import { Crew } from '../../boards/nanocul/on-board/crew.js';
import { MacBoard } from '../../boards/nanocul/on-board/mac-board.js';
import type { Mac } from '../../hal/firmware.js';
import type { Air } from '../../hal/runtime/air.js';
import { sessionsFor } from '../engine/boards/with-desk.js';
import type { Pacer } from '../engine/clock/clock.js';
import { NodeLevel } from '../engine/node-level.js';
import { type BuiltImage, imageOf } from '../engine/on-board/build-image.js';
import { LoggedAir } from '../engine/on-board/logged-air.js';
import { loggedMac } from '../engine/on-board/logged-calls.js';
import { type OnBoardScenario, RunScript } from '../engine/on-board/run-script.js';
import { queuesOf } from '../engine/packet-source.js';
import { describePhase } from '../engine/phase-event.js';
import type { Slot } from '../engine/slot.js';
import type { RunOptions } from './run.js';

interface Stage {
  readonly scenario: OnBoardScenario;
  readonly options: RunOptions;
  readonly boards: readonly MacBoard[];
  readonly image: BuiltImage;
  readonly panId: number;
  readonly slots: Subscriber<Slot>;
  readonly pacer: Pacer;
}

export async function runOnBoard(
  scenario: OnBoardScenario,
  options: RunOptions,
  { slots, pacer, signal }: Pick<Stage, 'slots' | 'pacer'> & { signal: AbortSignal },
): Promise<void> {
  const image = imageOf(scenario.mac);
  const { settings, hears } = scenario.boards;
  // Each board has a session of its own, so that the others go on without it.
  const newSession = await sessionsFor(settings, { ...options, hears }, image.hex);
  signal.throwIfAborted();
  const boards = settings.map((own) => new MacBoard(own, newSession(), image));
  const close = (): Promise<unknown> => Promise.all(boards.map(({ session }) => session.close()));
  signal.addEventListener('abort', close);
  try {
    const starts = await Promise.allSettled(boards.map((board) => board.start()));
    const failures = starts.flatMap((start) => (start.status === 'rejected' ? [start.reason] : []));
    if (failures.length > 1 && failures.every((one) => one instanceof BoardError))
      throw new BoardError(failures.map(({ message }) => message).join('\n'));
    if (failures.length > 0) throw failures[0];
    await playRuns({ scenario, options, boards, image, panId: randomInt(0xffff), slots, pacer });
  } finally {
    signal.removeEventListener('abort', close);
    await close();
  }
}

async function playRuns(stage: Stage): Promise<void> {
  const { scenario, options, boards, image, panId, slots, pacer } = stage;
  const { phases, recorder } = options;
  const air = new LoggedAir(scenario, boards);
  const firmware = loggedMac(scenario.mac.firmware as Mac, (node) => air.recordsOf(node));
  const logged = { ...scenario, mac: { ...scenario.mac, firmware } };
  let startUs = 0;
  const desk = {
    boards,
    panId,
    nowUs: (phase?: number): number => startUs + (phase === undefined ? 0 : air.startUs(phase)),
  };
  for (let run = scenario.firstRun; run < scenario.firstRun + scenario.runs && !slots.closed; run++) {
    const queues = queuesOf(scenario);
    const script = new RunScript(scenario, run, queues, image, panId);
    const crew = new Crew(boards, boards[0].session.time, script);
    try {
      await crew.start();
      const onPhase = phases && ((phase: Air): void => phases.next(describePhase(scenario, run, phase)));
      const around = {
        medium: air,
        queues,
        onPhase,
        keepsLog: options.log,
        upsets: air.upsets.bind(air),
        isNoisy: (): boolean => true,
      };
      const recording = recorder?.levelOf(run, around, desk, logged);
      const level = recording ?? new NodeLevel(logged, run, around);
      air.sleepers = (recording?.level ?? (level as NodeLevel)).stepper.sleepers;
      for (let index = 0; index < scenario.slots && !slots.closed; index++) {
        air.load(await crew.take(index));
        level.beginSlot(index, startUs);
        script.noteTaken(index);
        for (let waiting = level.advance(); waiting; waiting = level.advance()) await waiting;
        const slot = level.endSlot();
        startUs += scenario.slotUs;
        await pacer.until(startUs);
        if (index + 1 === scenario.slots) await crew.finish();
        slots.next(Object.assign(slot, { boards: boards.map((board) => board.report()) }));
      }
      if (crew.losses.length > 0) throw new BoardError(crew.losses.map(({ message }) => message).join('\n'));
    } catch (error) {
      if (error instanceof BoardError && startUs > 0) error.boards = boards.map((board) => board.report());
      throw error;
    } finally {
      await crew.disband();
    }
  }
}
