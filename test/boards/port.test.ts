import { existsSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { serialPorts } from '../../boards/serial/port.js';
import { plugIn } from '../../boards/serial/pseudo-terminal.js';
import { needs } from '../support/system.js';

test('a port that goes between two reads is reported, though nothing is written to it', async (context) => {
  needs(context, 'socat');
  const device = { receive() {}, write(_: Uint8Array) {} };
  const terminal = await plugIn(device);
  onTestFinished(terminal.unplug);
  const onDisconnect = vi.fn();
  const onData = () => {
    void terminal.unplug();
    // No time-out could end a loop that never yields.
    for (const endsAt = Date.now() + 20_000; existsSync(terminal.port) && Date.now() < endsAt; );
  };
  const port = await serialPorts()({ kind: 'rcp', port: terminal.port, baud: 460_800 }, { onData, onDisconnect });
  onTestFinished(port.close);
  device.write(Uint8Array.of(1));
  await vi.waitFor(() => expect(onDisconnect).toHaveBeenCalled(), 20_000);
});
