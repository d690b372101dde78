import { MockBinding } from '@serialport/binding-mock';
import { onTestFinished, type TestContext } from 'vitest';
import { VirtualDongle } from '../../boards/rcp/virtual-dongle.js';
import { type PortOpener, serialPorts } from '../../boards/serial/port.js';
import { plugIn } from '../../boards/serial/pseudo-terminal.js';
import { needs } from './system.js';

/** Long enough that a starved test process is never taken for a lost reply. */
export const PATIENT = { timeoutMs: 20_000 };

function dongles(count: number): VirtualDongle[] {
  const air: VirtualDongle[] = [];
  while (air.length < count) new VirtualDongle(air);
  return air;
}

let mockPorts = 0;

/** Virtual dongles behind the serial library's mock binding. A test may change each one's `bridge` to USB. */
export function onMockBinding(count: number) {
  const air = dongles(count);
  const paths = air.map(() => `/mock/${mockPorts++}`);
  for (const path of paths) MockBinding.createPort(path);
  const opened = [];
  const bridges = air.map(() => ({
    /** As the system leaves them when a port opens. */
    lines: { dtr: true, rts: true, lowLatency: false },
    passes: (_lines, _baud: number) => true,
    isPlugged: true,
    /** Takes the port off the bus for so long. */
    vanish: (_ms: number) => {},
  }));
  const binding = {
    ...MockBinding,
    async open(options) {
      const index = paths.indexOf(options.path);
      const [dongle, bridge] = [air[index], bridges[index]];
      if (!bridge.isPlugged) throw new Error('No such file or directory');
      const port = await MockBinding.open(options);
      const passes = () => bridge.isPlugged && bridge.passes(bridge.lines, options.baudRate);
      bridge.lines = { dtr: true, rts: true, lowLatency: false };
      port.set = async (lines) => void Object.assign(bridge.lines, lines);
      const read = port.read.bind(port);
      const gone = new Promise((_, reject) => {
        bridge.vanish = (ms) => {
          bridge.isPlugged = false;
          reject(new Error('ENXIO'));
          if (ms < Infinity) setTimeout(() => Object.assign(bridge, { isPlugged: true }), ms);
        };
      });
      port.read = (...args) => Promise.race([read(...args), gone]);
      // A turn of the event loop for each write, as on a real port, so that timers get theirs.
      port.write = async (bytes) => void setImmediate(() => passes() && dongle.receive(bytes));
      dongle.write = (bytes) => port.isOpen && passes() && port.emitData(Buffer.from(bytes));
      opened.push(port);
      return port;
    },
  };
  const openPort: PortOpener = serialPorts(binding);
  return { dongles: air, specs: paths.map((path) => `rcp:${path}`), openPort, opened, bridges };
}

export async function onPseudoTerminals(context: Pick<TestContext, 'skip'>, count: number) {
  needs(context, 'socat');
  const air = dongles(count);
  const terminals = await Promise.all(air.map(plugIn));
  onTestFinished(async () => void (await Promise.all(terminals.map(({ unplug }) => unplug()))));
  return { dongles: air, specs: terminals.map(({ port }) => `rcp:${port}`), terminals };
}

export function boardsFor(names: readonly string[], specs: readonly string[]): Record<string, string> {
  return Object.fromEntries(names.map((name, index) => [name, specs[index]]));
}
