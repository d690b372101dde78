import { gzipSync } from 'node:zlib';
import { BoardError, type BoardSettings } from '../../boards/board.js';
import { BOARD_KINDS } from '../../boards/kinds.js';
import { listPorts } from '../../boards/serial/list-ports.js';
import { maxPayloadBytes, PHY_PROFILES } from '../../hal/runtime/phy.js';
import { boardTable } from '../engine/boards/board-summary.js';
import { boardRemarks } from '../engine/boards/board-warnings.js';
import { recognize } from '../engine/boards/known-dongles.js';
import { findAndProbe } from '../engine/boards/probe.js';
import { avrdudeLine, shippedImage } from '../engine/boards/shipped-image.js';
import {
  LINK_RATIO,
  linksFound,
  survey,
  surveyedK7,
  surveyedScenario,
  surveyWarnings,
} from '../engine/boards/survey.js';
import { withDesk } from '../engine/boards/with-desk.js';
import type { BuiltImage } from '../engine/on-board/build-image.js';
import { check, integer } from '../io/input/checks.js';
import { draftOf } from '../io/input/draft.js';
import { InputError } from '../io/input/input-error.js';
import { checkOutput, writeOutput } from '../io/output/output-file.js';
import { figure, percent, table, whole } from '../io/text/format.js';
import { printable } from '../io/text/suggest.js';
import { endingOf } from '../scenario/import/loaded.js';
import { applyOverrides, loadAndResolve } from '../scenario/load.js';
import { phyOf, resolveBoardSettings } from '../scenario/resolve-boards.js';
import { type BoardsFields, boardsSchema } from '../scenario/schema.js';
import { checkBoardFlags, flagValue, overridesOf, type ScenarioFlags } from './scenario-flags.js';
import { endGently, interrupts, printJson, startProgress, warn } from './terminal.js';

interface SurveyFlags extends ScenarioFlags {
  readonly frames: string;
  readonly out?: string;
  readonly force?: boolean;
}

/** A spec with no name gets one by its place: n1, n2, … */
function boardsOf(specs: readonly string[], flags: ScenarioFlags): [BoardsFields, BoardSettings[]] {
  const board = [...specs, ...(flags.board ?? [])].map((spec, index) =>
    /^(\w+:|emulated($|,))/.test(spec) || !spec.includes('=') ? `n${index + 1}=${spec}` : spec,
  );
  const overrides = overridesOf({ ...flags, board }).map((change) =>
    change.path[1] === 'nodes'
      ? { ...change, origin: `board ${board.length > 1 ? printable(change.path[2]) : 'spec'}` }
      : change,
  );
  const draft = applyOverrides(draftOf({ boards: {} }, 'boards'), overrides);
  const fields = check(draft, ['boards'], boardsSchema);
  const settings = resolveBoardSettings(draft, fields);
  if (settings.length > 0) checkBoardFlags(flags, settings[0].kind);
  return [fields, settings];
}

/** Ctrl-C closes the boards, and then ends the command. */
async function untilInterrupted<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const ending = new AbortController();
  const listening = interrupts().subscribe(() => ending.abort());
  endGently();
  try {
    return await work(ending.signal);
  } catch (error) {
    throw ending.signal.aborted ? Object.assign(new Error('interrupted.'), { name: 'Interruption' }) : error;
  } finally {
    listening.unsubscribe();
  }
}

export async function listCommand(flags: ScenarioFlags): Promise<void> {
  const ports = (await listPorts()).map(recognize);
  const rows = ports.map(({ port, usbId, known, description, spec }) =>
    [port, usbId, known ?? description, spec].map((cell) => cell ?? ''),
  );
  if (flags.json) printJson({ ports });
  else if (rows.length > 0) console.log(table([['Port', 'USB id', 'Device', 'Try'], ...rows], 'llll').join('\n'));
  else console.log('No serial port was found. Plug a dongle in, or try `minislot boards virtual 2`.');
}

/** `source` is a file of firmware, or a scenario that names one with its sources and defines. */
async function imageWith(source: string): Promise<BuiltImage> {
  const isScenario = /\.(ya?ml|json)$/i.test(source);
  const scenario = await (isScenario
    ? loadAndResolve(source, [])
    : loadAndResolve('line-2', overridesOf({ mac: source })));
  const image = (await import('../engine/on-board/build-image.js')).imageOf(scenario.mac);
  image.warnings.map(printable).forEach(warn);
  return image;
}

export async function imageCommand(
  file: string,
  flags: { port: string; mac?: string; force?: boolean; json?: boolean },
  argument: string = file,
): Promise<void> {
  if (argument !== file) warn(printable(`${argument} is not written, since --out names ${file}. Keep one of the two.`));
  checkOutput(file, flags.force);
  const built = flags.mac === undefined ? undefined : await imageWith(flags.mac);
  writeOutput(file, built?.hex ?? shippedImage(), flags.force);
  const { command, line } = avrdudeLine(file, flags.port);
  const sizes = built
    ? ` It takes ${whole(built.flashBytes)} bytes of flash, and ${whole(built.ramBytes)} of RAM before its stack.`
    : '';
  if (flags.json) printJson({ file, command, flashBytes: built?.flashBytes, ramBytes: built?.ramBytes });
  else
    console.log(
      `Wrote ${printable(file)}, which has run only in emulation.${sizes} To flash it:\n\n  ${printable(line)}`,
    );
}

export async function probeCommand(spec: string, flags: ScenarioFlags): Promise<void> {
  const [, [settings]] = boardsOf([spec], flags);
  const triesOtherBauds = flags.baud === undefined && !/,\s*baud\s*=/.test(spec);
  const onRetry = (baud: number): void => console.error(`No answer. Trying ${baud} baud.`);
  const found = await untilInterrupted((signal) =>
    findAndProbe({ ...settings, node: undefined }, { signal, triesOtherBauds, onRetry }),
  );
  const { roundTripUs, clock } = found;
  const rows = [
    ['Spec', found.spec],
    ['Firmware', found.version],
    [
      'Round trip',
      Object.entries(roundTripUs)
        .map(([name, us]) => `${name} ${figure(us / 1000)} ms`)
        .join(', '),
    ],
    ['Clock', clock ? `at ${figure(clock.timeUs / 1e6)} s, ${whole(clock.errorPpm)} ppm from this computer's` : 'none'],
    ['Faults', `${found.timeouts} time-outs, ${found.badChecksums} bad checksums, ${found.reboots} reboots`],
    // A nanoCUL listens only when it is told to, and a probe does not tell it.
    ...(settings.kind === 'rcp' ? [['Overheard', `${found.foreignFrames} frames of other networks`]] : []),
  ];
  if (flags.json) printJson(found);
  else console.log([`${printable(found.port)} is ready.`, ...table(rows, 'll')].join('\n'));
  boardRemarks([{ ...found, roundTripUs: null }]).forEach(warn);
}

export async function surveyCommand(specs: readonly string[], flags: SurveyFlags): Promise<void> {
  const [fields, settings] = boardsOf(specs, flags);
  if (settings.length < 2) throw new InputError('a survey takes two boards or more, as in a=rcp:PORT b=rcp:PORT.');
  const frames = flagValue('--frames', flags.frames, integer(1, 65_536));
  if (flags.out) checkOutput(flags.out, flags.force);
  const payloadBytes = maxPayloadBytes(PHY_PROFILES[phyOf(settings)]);
  const progress = await startProgress(frames, 'rounds');
  const found = await untilInterrupted((signal) =>
    withDesk(settings, { signal }, (desk) => survey(desk, frames, payloadBytes, progress.advance)),
  ).finally(progress.stop);
  const scenario = surveyedScenario(found, fields);
  const rows = found.pairs.map(({ from, to, deliveryRatio, rssi }) => [
    from,
    to,
    percent(deliveryRatio),
    rssi === null ? '' : `${rssi.toFixed(1)} dBm`,
  ]);
  const tables = [...table([['From', 'To', 'Delivered', 'RSSI'], ...rows], 'llrr'), '', ...boardTable(found.boards)];
  // With no file to go to, the scenario has standard output to itself.
  if (flags.json) printJson({ ...found, scenario: scenario ?? null });
  else (flags.out ? console.log : console.error)(`${tables.join('\n')}\n`);
  [...boardRemarks(found.boards), ...surveyWarnings(found, settings).map(printable)].forEach(warn);
  const enough = `${percent(LINK_RATIO)} of its frames both ways`;
  if (!scenario) throw new BoardError(`no pair of boards delivers ${enough}. Check antennas, distance and --power.`);
  const { linked } = linksFound(found);
  for (const { node } of found.boards) {
    if (!linked.has(node ?? ''))
      warn(`${printable(node ?? '')} is left out: with no other board does it deliver ${enough}.`);
  }
  if (flags.out) {
    const [{ kind, channel }] = settings;
    const text =
      endingOf(flags.out) === 'k7'
        ? surveyedK7(found, BOARD_KINDS[kind].tunedBy === 'channel' ? channel : undefined, payloadBytes)
        : scenario;
    writeOutput(flags.out, /\.gz$/i.test(flags.out) ? gzipSync(text) : text, flags.force);
  }
  if (!flags.json) console.log(flags.out ? `Wrote ${flags.out}. Try: minislot run ${flags.out}` : scenario.trimEnd());
}
