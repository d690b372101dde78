import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { cFirmware } from '../../host/verify/testing/index.js';
import { onBoards, played } from '../support/on-board.js';

const firmware = cFirmware(fileURLToPath(new URL('../../firmware/c/q-csma.c', import.meta.url)));

console.log('q-csma.c at window 4 on emulated boards, with neighbours at +5000 and -5000 ppm');
for (const [network, slots] of [
  ['line-4', 1500],
  ['line-8', 5000],
  ['mesh-3x3', 5000],
] as const) {
  const { scenario, simulated, emulator, disagreementUs } = onBoards({ network, mac: { firmware, window: 4 }, slots });
  const startedAt = performance.now();
  const { air, result } = await played(scenario, { emulator });
  const speed = emulator.nowUs() / 1000 / (performance.now() - startedAt);
  const isSame = isDeepStrictEqual(air, (await played(simulated)).air);
  const most = (read) => Math.max(...result.boards.map(read));
  console.log(
    `  ${network}, ${slots} slots: ${result.frames} frames, ${isSame ? 'all' : 'NOT'} as in the simulator; ` +
      `${speed.toFixed(2)} times real time${network === 'line-4' ? ' (target: 1)' : ''}\n` +
      `    ${most((board) => board.lateHandlers)} late handlers at ${scenario.timing.controlUs} µs; neighbours within ${disagreementUs().toFixed(1)} µs (target: 15); ` +
      `flash ${most((board) => board.flashBytes)} B (16384); RAM ${most((board) => board.ramBytes + board.stackBytes)} B (1536)`,
  );
  if (!isSame) process.exitCode = 1;
}
