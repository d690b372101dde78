import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { freePort, startRedis } from '../support/redis.js';
import { findProgram } from '../support/system.js';
import { MAIN, reportOf, scratchFolder } from './command.js';

if (findProgram('redis-server')) {
  const [folder, port] = [scratchFolder(), await freePort()];
  const kill = await startRedis(port, folder);
  const url = `redis://127.0.0.1:${port}`;
  const worker = spawn(process.execPath, [MAIN, 'worker', '--queue', url]);
  await once(worker.stderr, 'data');
  let sweeps = 0;
  const secondsOf = (sweep: string) =>
    reportOf(`sweep ${sweep} --out ${join(folder, String(sweeps++))}`).timing.seconds;

  const slots = Math.round(reportOf('run grid-24 --slots 300000').timing.slotsPerSecond);
  const jobs = `grid-24 --slots ${slots} --runs 30`;
  const [local, queued, queuedAgain, localAgain] = ['', ` --queue ${url}`, ` --queue ${url}`, ''].map((flag) =>
    secondsOf(jobs + flag),
  );
  const overhead = (queued + queuedAgain) / (local + localAgain) - 1;
  console.log(
    `Twice 30 one-second jobs: ${(local + localAgain).toFixed(1)} s on the pool; the queue costs ${(100 * overhead).toFixed(1)}% more (target: under 10%)`,
  );

  const redis = new Redis(url);
  const redisSeconds = async () =>
    [...(await redis.info('cpu')).matchAll(/^used_cpu_(?:sys|user):([\d.]+)/gm)].reduce(
      (total, [, used]) => total + Number(used),
      0,
    );
  const [before, count] = [await redisSeconds(), 10_000];
  const seconds = secondsOf(`hidden-terminal --slots 1 --runs ${count} --queue ${url}`);
  const perJobUs = (1e6 * ((await redisSeconds()) - before)) / count;
  console.log(`${count} empty jobs: ${Math.round(count / seconds)} a second, with all on this machine`);
  console.log(
    `  Redis spent ${Math.round(perJobUs)} µs on each, so one core of it would carry ${Math.round(1e6 / perJobUs)} a second`,
  );
  redis.disconnect();
  worker.kill();
  await kill();
} else {
  console.log('skipped: sudo apt-get install redis-server');
}
