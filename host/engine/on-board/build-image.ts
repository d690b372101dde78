// Links a user's MAC into the nanoCUL's image.

import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { MacImage } from '../../../boards/nanocul/on-board/mac-board.js';
import { cached } from '../../io/cache.js';
import { InputError } from '../../io/input/input-error.js';
import { packagePath } from '../../io/package-files.js';
import { whole } from '../../io/text/format.js';
import { inBuildFolder } from '../../scenario/macs/c/build-folder.js';
import { asUsersMessages, placeInBuild, warningsIn } from '../../scenario/macs/c/compile.js';
import type { Sources } from '../../scenario/macs/c/sources.js';
import type { MacEntry } from '../../scenario/macs/catalogue.js';
import { sourcedBuild } from '../../scenario/resolve-on-board.js';
import { avrdudeLine, shellWord } from '../boards/shipped-image.js';

/** The older bootloader takes 2 KB of the 32. */
const [FLASH_BYTES, RAM_BYTES] = [30_720, 2048];
/** As in image/mac/room.c. */
const STACK_RESERVE = 192;
const CHIP = ['-mmcu=atmega328p', '-DF_CPU=16000000UL', '-Os', '-fno-common', '-ffunction-sections', '-Iminislot'];
/** So that an image that is too large still links, and its sizes can be told. */
const NO_LIMITS = ['TEXT', 'DATA'].map((region) => `-Wl,--defsym=__${region}_REGION_LENGTH__=0xff00`);

export interface BuiltImage extends MacImage {
  readonly file: string;
  /** The compiler's. */
  readonly warnings: readonly string[];
}

function runtimeFiles(): Map<string, Buffer> {
  const root = packagePath('boards/nanocul/image');
  const names = ['', 'mac/', 'mac/around/'].flatMap((folder) =>
    readdirSync(join(root, folder))
      .sort()
      .map((name) => folder + name),
  );
  const own = names.filter((name) => /\.[ch]$/.test(name) && !/^(main|timed)\./.test(name));
  return new Map([
    ['minislot/minislot.h', readFileSync(packagePath('hal/minislot.h'))],
    ...own.map((name): [string, Buffer] => [`image/${name}`, readFileSync(join(root, name))]),
  ]);
}

function link(file: string, sources: Sources, tree: ReadonlyMap<string, Buffer>, id: number, folder: string): string {
  let messages = '';
  const run = (program: string, ...args: string[]): string => {
    const { status, stdout, stderr, error } = spawnSync(program, args, {
      cwd: folder,
      encoding: 'utf8',
      maxBuffer: 2 ** 26,
    });
    if (error || /avr\/\w+\.h: No such file/.test(stderr))
      throw new InputError(
        `${file}: building for the board takes avr-gcc. Install it: sudo apt-get install gcc-avr avr-libc`,
      );
    messages += stderr;
    if (status === 0) return stdout;
    throw new InputError(`${file} does not build for the ATmega328P:\n${asUsersMessages(sources.root, messages)}`);
  };
  const { root, units, includes, defines } = sources;
  const usersFlags = [
    ...['-Wall', '-fno-strict-aliasing', '-Iimage/mac/around'],
    ...includes.map((include) => `-I${placeInBuild(root, include)}`),
    ...defines.map((define) => `-D${define}`),
  ];
  const objects = [
    'image/mac/around/begin.c',
    ...units.map((unit) => placeInBuild(root, unit)),
    'image/mac/around/end.c',
    'image/mac/around/defaults.c',
  ].map((unit, index) => {
    const language = /\.c$/i.test(unit)
      ? ['-xc', '-std=gnu11']
      : ['-xc++', '-std=gnu++14', '-fno-exceptions', '-fno-threadsafe-statics'];
    run('avr-gcc', ...CHIP, ...usersFlags, ...language, '-c', unit, '-o', `${index}.o`);
    return `${index}.o`;
  });
  // The MAC's names stay its own, whatever the image calls its things.
  run('avr-ld', '-mavr5', '-r', ...objects, '-o', 'mac.o');
  run('avr-objcopy', '--wildcard', '--keep-global-symbol=ms_*', 'mac.o');
  const runtime = [...tree.keys()].filter((name) => /^image\/(mac\/)?\w+\.c$/.test(name));
  const flags = [
    '-std=gnu11',
    '-Iimage',
    '-Iimage/mac/around',
    '-flto',
    '-mrelax',
    '-fno-inline-functions-called-once',
    '-DRING_BYTES=128',
    '-DMAX_MESSAGE=40',
    `-DIMAGE_ID=${id}UL`,
  ];
  run('avr-gcc', ...CHIP, ...flags, '-Wl,--gc-sections', ...NO_LIMITS, 'mac.o', ...runtime, '-o', 'image.elf');
  run('avr-objcopy', '-O', 'ihex', '-R', '.eeprom', 'image.elf', 'image.hex');
  const [text, data, zeros] = run('avr-size', 'image.elf').split('\n')[1].trim().split(/\s+/).map(Number);
  return JSON.stringify({ messages, flashBytes: text + data, ramBytes: data + zeros });
}

export function checkFit(file: string, flashBytes: number, ramBytes: number): void {
  if (flashBytes <= FLASH_BYTES && ramBytes + STACK_RESERVE <= RAM_BYTES) return;
  const remedy =
    flashBytes > FLASH_BYTES
      ? 'Shorten the code.'
      : 'Use smaller variables, or a smaller depth. On this chip, const tables and strings take RAM too.';
  throw new InputError(
    `${file} does not fit the ATmega328P: it takes ${whole(flashBytes)} of ${whole(FLASH_BYTES)} bytes of flash, and ` +
      `${whole(ramBytes + STACK_RESERVE)} of ${whole(RAM_BYTES)} bytes of RAM, with ${STACK_RESERVE} for the stack. ${remedy}`,
  );
}

/** Throws `InputError` if the MAC has no C sources, or if they do not compile or fit. */
export function imageOf(mac: MacEntry): BuiltImage {
  const build = sourcedBuild(mac);
  if (!build)
    throw new InputError(`only a MAC with C sources runs on a board, and ${mac.name} has none. Use --mac ./mac.c.`);
  const { file, sources } = build;
  const runtime = runtimeFiles();
  const hash = [...runtime.values()].reduce(
    (all, content) => all.update(content),
    createHash('sha256').update(sources.sha256),
  );
  const id = hash.digest().readUInt32LE();
  const tree = new Map([
    ...runtime,
    ...Array.from(sources.files, ([path, content]): [string, Buffer] => [placeInBuild(sources.root, path), content]),
  ]);
  const { content, note } = cached(['avr', sources.sha256, ...[...tree].flat()], () =>
    inBuildFolder(tree, (folder) => ({
      note: link(file, sources, tree, id, folder),
      content: readFileSync(join(folder, 'image.hex')),
    })),
  );
  const { messages, flashBytes, ramBytes } = JSON.parse(note);
  checkFit(file, flashBytes, ramBytes);
  const hasSettings = sources.units.length > 1 || sources.includes.length + sources.defines.length > 0;
  return {
    hex: content.toString('latin1'),
    file,
    id,
    flashBytes,
    ramBytes,
    warnings: warningsIn(asUsersMessages(sources.root, messages)).map((warning) => `for the ATmega328P, ${warning}`),
    howToFlash: (port: string): string =>
      `Flash it:\n  minislot boards image mac.hex --force --mac ${hasSettings ? 'YOUR-SCENARIO.yaml' : shellWord(file)}\n  ${avrdudeLine('mac.hex', port).line}`,
  };
}
