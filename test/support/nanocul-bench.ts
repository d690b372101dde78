import { Emulator } from '../../boards/nanocul/emulator/emulator.js';
import { encodeFrame } from '../../hal/runtime/frame-codec.js';
import { shippedImage } from '../../host/engine/boards/shipped-image.js';
import { withDesk } from '../../host/engine/boards/with-desk.js';
import { buildScenario } from '../../host/index.js';
import { nextStamp } from './stamps.js';

export const [A, B, C] = [0, 1, 2];

/** Three boards that hear each other. `line` can change what goes to and from board A. */
export function bench(boards = {}) {
  const network = {
    links: [
      { from: 'a', to: 'b' },
      { from: 'c', to: 'b' },
    ],
  };
  const { settings } = buildScenario({ network, boards: { nodes: { all: 'emulated' }, ...boards } }).boards;
  const emulator = new Emulator(shippedImage(), settings);
  const line = { toBoard: (bytes, pass) => pass(bytes), toHost: (bytes, pass) => pass(bytes) };
  const openPort = async (own, listener) => {
    if (own !== settings[A]) return emulator.openPort(own, listener);
    const port = await emulator.openPort(own, { ...listener, onData: (bytes) => line.toHost(bytes, listener.onData) });
    return { ...port, write: (bytes) => line.toBoard(bytes, port.write) };
  };
  const sleep = (us: number) => new Promise<void>((resolve) => emulator.after(us, resolve));
  return {
    emulator,
    sticks: emulator.sticks,
    line,
    settings,
    sleep,
    use: (work) => withDesk(settings, { emulator, openPort }, work),
  };
}

/** What B observes when these boards send. */
export async function heardAtB(desk, ...senders: number[]): Promise<string> {
  const frameOf = (source: number) =>
    encodeFrame({ kind: 0, source, destination: B, value: 0 }, { panId: desk.panId, stamp: nextStamp(desk) }, 20);
  const { receptions } = await desk.exchange(senders.map((board) => ({ board, psdu: frameOf(board) })));
  const reception = receptions.find(({ listener }) => listener === B);
  return reception ? (reception.frame ? 'frame' : 'busy') : 'idle';
}
