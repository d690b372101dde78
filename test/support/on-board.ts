import { lastValueFrom, Subject, tap } from 'rxjs';
import { Emulator } from '../../boards/nanocul/emulator/emulator.js';
import { imageOf } from '../../host/engine/on-board/build-image.js';
import { buildScenario, run, summarize } from '../../host/index.js';

/** Every frame, observation and slot of a run, in an order that does not depend on who played it. */
export async function played(scenario, options = {}, onSlot = (_slot) => {}) {
  const [phases, air, slots] = [new Subject(), [], []];
  const sorted = (items) => items.map((item) => JSON.stringify(item)).sort();
  phases.subscribe(({ run, slot, phase, frames, heard }) =>
    air.push([run, slot, phase, sorted(frames), sorted(heard)]),
  );
  const keep = (slot) => {
    const { boards: _, endToEnd, radioTimes: __, ...rest } = slot;
    const fields = Object.entries({ ...rest, ...endToEnd, sent: rest.delivered });
    slots.push(Object.fromEntries(fields.map(([key, value]) => [key, Array.isArray(value) ? sorted(value) : value])));
    onSlot(slot);
  };
  const result = await lastValueFrom(
    run(scenario, { ...options, phases, log: true }).pipe(tap(keep), summarize(scenario)),
  );
  return { air, slots, result };
}

/** The scenario on emulated boards, whose neighbours have opposite clock errors, and the same in the simulator. */
export function onBoards({ boards = {}, ...input }) {
  const simulated = buildScenario({ ...input, phy: 'cc1101' });
  const nodes = Object.fromEntries(
    simulated.nodes.map((name, node) => [name, `emulated,ppm=${node % 2 ? -5000 : 5000}`]),
  );
  const scenario = buildScenario({ ...input, boards: { nodes, onBoard: true, ...boards } });
  const emulator = new Emulator(imageOf(scenario.mac).hex, scenario.boards.settings, scenario.boards.hears);
  /** When each frame truly began. */
  const bursts: { board: number; startUs: number; bytes: number[] }[] = [];
  for (const [board, { chip }] of emulator.sticks.entries()) {
    const { onBurst } = chip;
    chip.onBurst = (burst) => [bursts.push({ board, ...burst }), onBurst(burst)];
  }
  /** The widest gap between two neighbours' frames of one phase, by the emulator's own time. */
  const disagreementUs = () =>
    bursts.reduce((widest, one, index) => {
      const gaps = bursts
        .slice(index + 1, index + 10)
        .filter((other) => scenario.boards.hears(other.board, one.board))
        .map((other) => Math.abs(other.startUs - one.startUs));
      return Math.max(widest, ...gaps.filter((gap) => gap < 400));
    }, 0);
  return { scenario, simulated, emulator, bursts, disagreementUs };
}
