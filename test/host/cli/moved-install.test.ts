import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { folderWith, ROOT } from '../../support/cli.js';

const { runScript }: { runScript(file: string): string } = createRequire(import.meta.url)(
  join(ROOT, 'dist/cli/code-cache.js'),
);

test('bytecode that one copy of the command kept does not lend its path to another', () => {
  vi.stubEnv('MINISLOT_CACHE', folderWith());
  const once = vi.spyOn(process, 'once').mockReturnThis();
  for (let copy = 0; copy < 2; copy++) {
    const file = join(folderWith({ 'a-1.js': 'new Error().stack' }), 'a-1.js');
    expect(runScript(file).split('\n')[1]).toContain(file);
    for (const [event, keep] of once.mock.calls.splice(0)) if (event === 'exit') keep(0);
  }
});
