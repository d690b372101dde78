// A folder holds the runs of one sweep, of one firmware and of one version.
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { folderWith, MAIN, minislot, ROOT, startNode } from '../../support/cli.js';
import { inProcess } from '../../support/in-process.js';

const ALOHA = readFileSync(join(ROOT, 'examples/aloha.ts'), 'utf8');
const SWEEP = 'sweep hidden-terminal --slots 100 --workers 1 --out out';

test('a folder is refused while another sweep uses it, and free once that is killed', async () => {
  const folder = folderWith();
  const command = `${SWEEP} --slots 2000000000`;
  const [first, ended] = startNode([MAIN, ...command.split(' ')], folder);
  await vi.waitFor(() => expect(readdirSync(join(folder, 'out'))).toContain('runs.jsonl'), 60_000);
  expect(await minislot(command, folder)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(`as process ${first.pid}`),
  });
  first.kill('SIGKILL');
  await ended;
  const [second] = startNode([MAIN, ...command.split(' ')], folder);
  const claims = () => readdirSync(join(folder, 'out')).filter((name) => name.endsWith('.lock'));
  await vi.waitFor(() => expect(claims()).toEqual([expect.stringContaining(`.${second.pid}.`)]), 60_000);
});

test.for([
  ['a symbolic link', 'linked.ts', ''],
  ['a full path', 'mac.ts', "import 'FOLDER/real/part.ts';"],
  ['a computed name', 'mac.ts', "await import(['.', 'real', 'part.ts'].join('/'));"],
])('firmware that has changed behind %s is another sweep', async ([, file, line]) => {
  const folder = folderWith();
  mkdirSync(join(folder, 'real'));
  writeFileSync(join(folder, 'mac.ts'), `${line.replace('FOLDER', folder)}\n${ALOHA}`);
  writeFileSync(join(folder, 'real/mac.ts'), `import './part.js';\n${ALOHA}`);
  symlinkSync('real/mac.ts', join(folder, 'linked.ts'));
  const sweepWith = (part: number) => {
    writeFileSync(join(folder, 'real/part.ts'), `export const part = ${part};`);
    return minislot(`${SWEEP} --mac ./${file}`, folder);
  };
  expect((await sweepWith(1)).status).toBe(0);
  expect(await sweepWith(2)).toMatchObject({ status: 2, stderr: expect.stringContaining('a different sweep') });
});

test('an import that cannot be hashed stops a sweep, but no run', async () => {
  const folder = folderWith({
    'mac.ts': `// import(later) in a comment is none.\nconst load = (name) => import(name);\n${ALOHA}`,
  });
  expect(await inProcess(`${SWEEP} --mac ./mac.ts`, folder)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('mac.ts: import(name) names no file'),
  });
  expect((await inProcess('run hidden-terminal --slots 10 --mac ./mac.ts', folder)).status).toBe(0);
});

test('runs of another version are taken up with a warning', async () => {
  const folder = folderWith();
  await inProcess(SWEEP, folder);
  expect((await inProcess(SWEEP, folder)).stderr).not.toContain('warning');
  const plan = join(folder, 'out/sweep.json');
  writeFileSync(plan, readFileSync(plan, 'utf8').replace(/"minislot":"[^"]*",/, ''));
  expect(await inProcess(SWEEP, folder)).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('runs of minislot 0.1.0'),
  });
});
