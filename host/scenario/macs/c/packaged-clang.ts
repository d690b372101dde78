// A program that lets @yowasp/clang, which sees no disk, be used like clang on the current folder.
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { pathToFileURL } from 'node:url';

type Tree = { [name: string]: Tree | Uint8Array };

function treeOf(folder: string): Tree {
  return Object.fromEntries(
    readdirSync(folder, { withFileTypes: true }).map((entry) => {
      const path = join(folder, entry.name);
      return [entry.name, entry.isDirectory() ? treeOf(path) : new Uint8Array(readFileSync(path))];
    }),
  );
}

/** Its file system passes over `..` in a path. Behind an overlay of the same files, clang resolves that itself. */
function overlayOf(folder: string): Uint8Array {
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((path) => statSync(path).isFile());
  const roots = files
    .map((path) => `/${path.replaceAll(sep, '/')}`)
    .map((name) => ({ type: 'file', name, 'external-contents': name }));
  return new TextEncoder().encode(JSON.stringify({ version: 0, roots }));
}

const [compiler, ...args] = process.argv.slice(2);
const { commands, Exit } = await import(pathToFileURL(compiler).href);
const print = (bytes: Uint8Array | null): unknown => bytes && process.stderr.write(bytes.slice());
try {
  const output = args[args.length - 1];
  const options = { stdout: print, stderr: print, decodeASCII: false, fetchProgress: (): void => {} };
  const files = { ...treeOf('.'), overlay: overlayOf('.') };
  writeFileSync(output, (await commands.clang(['-ivfsoverlay', 'overlay', ...args], files, options))[output]);
} catch (error) {
  if (!(error instanceof Exit)) throw error;
  process.exitCode = 1;
}
