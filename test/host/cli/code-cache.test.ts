import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, MAIN, ROOT } from '../../support/cli.js';

const node = (cache: string, ...args: string[]) =>
  spawnSync(process.execPath, args, { encoding: 'utf8', env: { ...process.env, MINISLOT_CACHE: cache } });

test('bytecode is kept, used, and never trusted once it or its source has changed', () => {
  const [cache, script] = [folderWith(), join(folderWith({ 'a-1.js': '(() => 1)()' }), 'a-1.js')];
  const program = 'require(process.argv[1]).runScript(process.argv[2])';
  const value = () => Number(node(cache, '-p', program, join(ROOT, 'dist/cli/code-cache.js'), script).stdout);
  expect(value()).toBe(1);
  const entry = join(cache, readdirSync(cache)[0]);
  const written = statSync(entry).ino;
  expect([value(), statSync(entry).ino]).toEqual([1, written]);
  writeFileSync(script, '(() => 2)()');
  expect(value()).toBe(2);
  const damaged = readFileSync(entry);
  damaged[damaged.length - 40] ^= 1;
  writeFileSync(entry, damaged);
  expect([value(), readFileSync(entry).equals(damaged), readdirSync(cache).length]).toEqual([2, false, 1]);
});

test('the command gives one result with a cache that is empty, filled or unwritable', () => {
  const cache = folderWith({ file: '' });
  // Capacity makes cached code import a module.
  const inspect = (folder: string) => node(folder, MAIN, 'inspect', 'ring-9', '--json');
  const [{ stdout }, ...others] = [cache, cache, join(cache, 'file/inside')].map(inspect);
  expect([JSON.parse(stdout), readdirSync(cache)]).toEqual([
    expect.objectContaining({ capacity: expect.anything() }),
    [expect.stringMatching(/^core-.*bytecode$/), 'file'],
  ]);
  for (const other of others) expect(other).toMatchObject({ status: 0, stdout, stderr: '' });
});
