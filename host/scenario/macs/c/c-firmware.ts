import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import type { Mac } from '../../../../hal/firmware.js';
import { bit, word } from '../../../../hal/memory.js';
import type { Options } from '../../../../hal/options.js';
import type { Radio } from '../../../../hal/radio.js';
import type { ImageMac } from '../../../../hal/runtime/bank.js';
import { isBit } from '../../../../hal/runtime/packed-cells.js';
import type { SlotLayout } from '../../../../hal/slot-layout.js';
import { check, section } from '../../../io/input/checks.js';
import { draftOf } from '../../../io/input/draft.js';
import { InputError } from '../../../io/input/input-error.js';
import { didYouMean, listOf, quote } from '../../../io/text/suggest.js';
import { useCLoader } from '../loaded.js';
import { compile, warningsIn } from './compile.js';
import { type Configuration, configure } from './configuration.js';
import { Program } from './program.js';
import { RunningProgram } from './running-program.js';
import type { BuildSettings } from './settings.js';
import { buildShape } from './settings.js';
import { gatherSources, readBytes, type Sources } from './sources.js';

/** @internal */
export interface CMac extends ImageMac {
  readonly build: {
    readonly file: string;
    readonly sha256: string;
    readonly warnings: readonly string[];
    /** Nothing for a ready `.wasm`. */
    readonly sources?: Sources;
    readonly program: Program;
    configured(options: Options): Configuration;
  };
}

const HANDLERS = ['boot', 'slot', 'timer', 'frame', 'busy'].map((event) => `ms_on_${event}`);

/** A handler may be left out, so one that is misspelt would never be called. */
function checkHandlerNames({ files }: Sources): void {
  for (const [path, content] of files) {
    const code = content
      .toString('latin1')
      .replace(/\/\*.*?\*\/|\/\/[^\n]*/gs, (comment) => comment.replace(/[^\n]/g, ''));
    for (const { 1: name, index } of code.matchAll(/\bvoid\s+(ms_on_\w+)\s*\(/g)) {
      if (HANDLERS.includes(name)) continue;
      const place = `${relative('.', path)}:${code.slice(0, index).split('\n').length}`;
      throw new InputError(
        `${place}: there is no handler ${name}. ${didYouMean(name, HANDLERS)}They are ${listOf(HANDLERS, 'and')}.`,
      );
    }
  }
}

function build(file: string, settings: BuildSettings): Omit<CMac['build'], 'configured'> {
  if (/\.wasm$/i.test(file)) {
    const key = Object.entries(settings).find(([, value]) => value !== undefined)?.[0];
    if (key) throw new InputError(`${file}: this is built already, so mac.${key} can do nothing. Remove it.`);
    const wasm = readBytes(file);
    const program = new Program(file, wasm);
    const warnings = program.hasNames
      ? []
      : [`${file} has no DWARF 4, so its variables have no names and errors no lines. Build it with -gdwarf-4.`];
    return { file, program, warnings, sha256: createHash('sha256').update(wasm).digest('hex') };
  }
  const sources = gatherSources(file, settings);
  checkHandlerNames(sources);
  const { wasm, warnings } = compile(file, sources);
  return {
    file,
    sources,
    program: new Program(file, wasm, sources.root),
    warnings: warningsIn(warnings),
    sha256: sources.sha256,
  };
}

function declaredIn({ counters, kinds }: Configuration): string[] {
  return [
    ...counters.map((name) => `counter ${quote(name)}`),
    ...Object.keys(kinds).map((name) => `kind ${quote(name)}`),
  ];
}

function macOf(built: Omit<CMac['build'], 'configured'>): CMac {
  const { program, file } = built;
  const unreached = ['ms_configure', ...HANDLERS].find((name) => program.isOnlyOverloaded(name));
  if (unreached)
    throw new InputError(
      `${file}: ${unreached} would never be called. Give it the parameters that minislot.h does, outside any namespace.`,
    );
  const configurations = new Map<string, Configuration>();
  const configured = (options: Options): Configuration => {
    const key = JSON.stringify(options);
    const configuration = configurations.get(key) ?? configure(program, options);
    const usual = declaredIn(configurations.get('{}') ?? configuration);
    const late = declaredIn(configuration).find((one) => !usual.includes(one));
    if (late)
      throw new InputError(
        `${file}: ms_configure declares the ${late} only under some options. Declare it whatever they are.`,
      );
    configurations.set(key, configuration);
    return configuration;
  };
  const { name, options, counters, kinds, start, initial, printed } = configured({});
  const cells = program.cellsBetween(start, start + initial.byteLength);
  return {
    name,
    options,
    counters,
    kinds,
    memory: Object.fromEntries(cells.map((cell) => [cell.name, isBit(cell) ? bit('kept') : word('kept')])),
    layout: (given: Options): SlotLayout => configured(given).layout,
    depth: (given: Options): number => configured(given).depth,
    queueHorizon: (given: Options): number => configured(given).queueHorizon,
    create(): never {
      throw new Error('firmware in C cannot be wrapped by other firmware');
    },
    build: {
      ...built,
      configured,
      warnings: printed
        ? [...built.warnings, `${file}: ms_configure has no log, and printed: ${printed}`]
        : built.warnings,
    },
    image: {
      cells,
      rowLength: initial.length,
      start: (nodeCount: number, given: Options, radio: Radio): RunningProgram =>
        new RunningProgram(program, { ...configured(given), counters, cells }, nodeCount, radio),
    },
  };
}

const loaded = new Map<string, { readonly mac: CMac; readonly stamp: string }>();

function stampOf({ file, sources }: CMac['build']): string {
  return [...(sources?.files.keys() ?? [file])]
    .map((path) => statSync(path, { throwIfNoEntry: false })?.ctimeMs)
    .join();
}

function loadC(file: string, settings: BuildSettings): CMac {
  const key = JSON.stringify([resolve(file), process.cwd(), settings]);
  const known = loaded.get(key);
  if (known && known.stamp === stampOf(known.mac.build)) return known.mac;
  const mac = macOf(build(file, settings));
  loaded.set(key, { mac, stamp: stampOf(mac.build) });
  return mac;
}

useCLoader(loadC);

/** A node's variables by name, with struct fields and array elements, as in `memory.peers[2].age`. */
export type CVariables = Readonly<Record<string, unknown>>;

export interface CFirmwareOptions<Variables> extends BuildSettings {
  /** What must hold for the whole network whenever a slot ends. */
  readonly invariants?: Readonly<
    Record<
      string,
      (
        nodes: readonly { readonly name: string; readonly memory: Variables; readonly hears: readonly number[] }[],
      ) => boolean
    >
  >;
}

/** Compiles a `.c` file, or loads a `.wasm`, for use wherever a MAC from `defineMac` goes. Throws `InputError`. */
export function cFirmware<Variables = CVariables>(
  file: string,
  { invariants, ...settings }: CFirmwareOptions<Variables> = {},
): Mac {
  const mac = loadC(file, check(draftOf(settings, file), [], section(buildShape)));
  return invariants ? { ...mac, invariants: invariants as unknown as Mac['invariants'] } : mac;
}
