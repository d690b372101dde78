import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { writing } from '../../../io/output/disk-error.js';

/** Writes a tree of files to a folder of its own, which lasts while `build` runs. */
export function inBuildFolder<Result>(files: ReadonlyMap<string, Buffer>, build: (folder: string) => Result): Result {
  const folder = writing(tmpdir(), () => mkdtempSync(join(tmpdir(), 'minislot-')));
  try {
    writing(folder, () => {
      for (const [name, content] of files) {
        mkdirSync(dirname(join(folder, name)), { recursive: true });
        writeFileSync(join(folder, name), content);
      }
    });
    return build(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
