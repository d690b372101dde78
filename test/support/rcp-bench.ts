import { afterEach, beforeEach, vi } from 'vitest';
import type { Desk } from '../../boards/board.js';
import { encodeFrame } from '../../hal/runtime/frame-codec.js';
import { withDesk } from '../../host/engine/boards/with-desk.js';
import { buildScenario } from '../../host/index.js';
import { boardsFor, onMockBinding } from './dongles.js';
import { nextStamp } from './stamps.js';

export function useVirtualTime() {
  beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] }));
  afterEach(() => void vi.useRealTimers());
}

/** Lets virtual time pass, half a millisecond for each turn of the event loop, until the work ends. */
export async function inVirtualTime<Result>(work: Promise<Result>): Promise<Result> {
  let isOver = false;
  const end = () => {
    isOver = true;
  };
  work.then(end, end);
  while (!isOver) {
    await new Promise(setImmediate);
    vi.advanceTimersByTime(0.5);
  }
  return work;
}

export const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

/** Two virtual dongles, a and b, with a link between them. */
export function bench({ boards = {}, ...input } = {}) {
  const rig = onMockBinding(2);
  const network = { links: [{ from: 'a', to: 'b' }] };
  const scenario = buildScenario({ network, boards: { nodes: boardsFor(['a', 'b'], rig.specs), ...boards }, ...input });
  const use = <Result>(work: (desk: Desk) => Promise<Result>) =>
    inVirtualTime(withDesk(scenario.boards.settings, { ...scenario.boards, openPort: rig.openPort }, work));
  return { ...rig, scenario, use };
}

/** Sends a frame from a to b, and tells how it went. */
export async function send(desk: Desk): Promise<string> {
  const envelope = { panId: desk.panId, stamp: nextStamp(desk) };
  const psdu = encodeFrame({ kind: 3, source: 0, destination: 1, value: 0 }, envelope, 0);
  const { sent, receptions } = await desk.exchange([{ board: 0, psdu }]);
  const heard = receptions.map(({ frame }) => (frame ? 'heard' : 'busy')).join() || 'idle';
  return `${sent.length > 0 ? 'sent' : 'unconfirmed'}, ${heard}`;
}

export function faultsOf(desk: Desk) {
  const counted = desk.boards.flatMap((board) => Object.entries(board.report()));
  return Object.fromEntries(counted.filter(([name, count]) => count > 0 && !/^(frames|unheard)/.test(name)));
}
