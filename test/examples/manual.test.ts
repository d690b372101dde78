// Runs the commands of the README and the tutorials as they are printed.
import { execFile } from 'node:child_process';
import { chmodSync, cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, MAIN, ROOT } from '../support/cli.js';
import { needs } from '../support/system.js';

const read = (page: string) => readFileSync(join(ROOT, page), 'utf8');
const blocksOf = (page: string, language: string) =>
  Array.from(read(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms')), ([, block]) => block);

const MANIFEST = JSON.parse(read('package.json'));

/** `make package-check` and CI do these. */
const SET_UP = /^(make|sudo|npm install --global) /;
/** A comment of one word is the verdict that a command must print. These come with exit status 1. */
const FAILING = ['UNSAFE', 'Diverged', 'FAIL'];

/** In place of `npm install`, which would need the registry. */
function linkPackages(project: string): void {
  mkdirSync(join(project, 'node_modules/.bin'), { recursive: true });
  // A copy, as npm would make. Vitest would take a linked package for source, and transform each of its files.
  const own = join(project, 'node_modules/minislot');
  for (const name of ['package.json', ...MANIFEST.files])
    cpSync(join(ROOT, name), join(own, name), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(own, 'node_modules'));
  symlinkSync(MAIN, join(project, 'node_modules/.bin/minislot'));
  for (const name of ['vitest', '.bin/vitest'])
    symlinkSync(join(ROOT, 'node_modules', name), join(project, 'node_modules', name));
}

async function follow(page: string, files = {}): Promise<string> {
  const home = folderWith({ ...files, minislot: `#!/bin/sh\nexec '${process.execPath}' '${MAIN}' "$@"\n` });
  chmodSync(join(home, 'minislot'), 0o755);
  const env = { ...process.env, PATH: `${home}:${process.env.PATH}` };
  const lines = blocksOf(page, 'sh').flatMap((block) => block.trim().split('\n'));
  let [cwd, printed] = [home, ''];
  for (const line of lines.filter((one) => !SET_UP.test(one))) {
    if (line.startsWith('cd ')) cwd = join(cwd, line.slice(3));
    else if (line === 'npm install') linkPackages(cwd);
    else {
      const verdict = /# (\w+)$/.exec(line)?.[1] ?? '';
      // npx, and a sweep's second thread, take as long to start as most of these commands take to run.
      const command = line.replace(/^npx /, '').replace(/^minislot sweep /, '$&--workers 1 ');
      const { status, output } = await new Promise<{ status; output }>((resolve) =>
        execFile('sh', ['-c', command], { cwd, env }, (error, stdout, stderr) =>
          resolve({ status: error ? error.code : 0, output: stdout + stderr }),
        ),
      );
      expect(status, `${line}\n${output}`).toBe(Number(FAILING.includes(verdict)));
      expect(output, line).toContain(verdict);
      printed += output;
    }
  }
  expect(printed, `${page} has no command`).not.toBe('');
  return printed;
}

test("the README's commands run, and verify says what it quotes", async () => {
  const printed = await follow('README.md', { 'listen.c': blocksOf('README.md', 'c')[0] });
  expect(printed).toContain(blocksOf('README.md', 'text')[0]);
});

test.for(['tutorial', 'concepts', 'choosing'])('the commands of %s.md run', (page) => follow(`docs/${page}.md`));

test('the commands of tutorial-c.md run', (context) => {
  needs(context, 'avr-gcc', 'gcc-avr avr-libc');
  return follow('docs/tutorial-c.md');
});

test('every link within the manual leads to a file that the package holds, and to a heading there', () => {
  const pages = [
    'README.md',
    'CONTRIBUTING.md',
    ...readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
  ];
  const anchorsOf = (page: string) =>
    Array.from(read(page).matchAll(/^#+ (.*)/gm), ([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  // npm adds these two by itself.
  const packed = ['README.md', 'LICENSE', ...MANIFEST.files];
  const isShipped = (path: string) =>
    existsSync(join(ROOT, path)) && packed.some((entry) => `${path}/`.startsWith(`${entry}/`));
  const broken = pages.flatMap((page) =>
    Array.from(read(page).matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]*))?\)/g)).flatMap(([link, file, anchor]) => {
      const target = file ? join(page, '..', file) : page;
      return isShipped(target) && (!anchor || anchorsOf(target).includes(anchor)) ? [] : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});
