import { join } from 'node:path';
import { lastValueFrom, toArray } from 'rxjs';
import { replay } from '../../host/trace/replay/replay.js';
import { replayScenario } from '../../host/trace/replay/replay-scenario.js';
import { TraceFile } from '../../host/trace/trace-file.js';
import { ROOT } from './cli.js';

export const KEPT = join(ROOT, 'test/formats/v1.trace');
export const all = (stream) => lastValueFrom(stream.pipe(toArray())) as Promise<ReturnType<typeof JSON.parse>[]>;

export async function replayed(path: string, range = {}, firmware?) {
  const trace = new TraceFile(path);
  const scenario = await replayScenario(trace, []);
  const slots = await all(
    replay(trace, firmware ? { ...scenario, mac: { ...scenario.mac, firmware } } : scenario, range),
  );
  return { slots: slots.length, diverged: slots.at(-1)?.diverged };
}

/** As `minislot replay --mac NAME --set mac.OPTION=VALUE` does it. Gives null if the firmware did as recorded. */
export async function divergenceOf(path: string, mac: { name: string; [option: string]: unknown }, options = {}) {
  const trace = new TraceFile(path);
  const overrides = Object.entries(mac).map(([key, value]) => ({ path: ['mac', key], value, origin: key }));
  const slots = await all(replay(trace, await replayScenario(trace, overrides), options));
  return slots.at(-1).diverged ?? null;
}
