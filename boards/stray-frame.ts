import { decodeFrame, withFcs } from '../hal/runtime/frame-codec.js';
import type { BoardCounters } from './board.js';

/** Counts an intact frame that was not sent in this phase. The radio has checked its FCS, and may have replaced it. */
export function countStray(counters: BoardCounters, psdu: Uint8Array, panId: number): void {
  const stray = decodeFrame(withFcs(psdu));
  if (stray.status === 'ours' && stray.panId === panId) counters.lateFrames++;
  else counters.foreignFrames++;
}
