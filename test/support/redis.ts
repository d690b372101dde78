import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as { port: number };
  await once(server.close(), 'close');
  return port;
}

/** A redis-server on loopback, with its data in `folder`. It gives the function that kills it. */
export async function startRedis(port: number, folder: string, ...settings: string[]): Promise<() => Promise<unknown>> {
  const server = spawn('redis-server', [
    '--port',
    String(port),
    '--bind',
    '127.0.0.1',
    '--dir',
    folder,
    '--save',
    '',
    ...settings,
  ]);
  const ended = once(server, 'close');
  await new Promise((resolve, reject) => {
    let log = '';
    server.stdout.on('data', (text) => {
      log += text;
      if (log.includes('Ready to accept')) resolve(null);
    });
    ended.then(() => reject(new Error(log)), reject);
  });
  return () => {
    server.kill('SIGKILL');
    return ended;
  };
}
