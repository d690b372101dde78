import { availableParallelism } from 'node:os';
import type { ZodType } from 'zod';
import { BOARD_KINDS, type BoardKind } from '../../boards/kinds.js';
import { check, integer } from '../io/input/checks.js';
import { draftOf } from '../io/input/draft.js';
import { InputError } from '../io/input/input-error.js';
import { printable, quote } from '../io/text/suggest.js';
import type { Notes } from '../scenario/import/imported.js';
import { loadAndResolve } from '../scenario/load.js';
import type { Override } from '../scenario/override.js';
import type { Scenario } from '../scenario/scenario.js';

/** The flags that override a scenario, as they were typed. */
export interface ScenarioFlags {
  readonly mac?: string;
  readonly level?: string;
  readonly load?: string;
  readonly perSecond?: string;
  readonly sink?: string;
  readonly range?: string;
  readonly slots?: string;
  readonly runs?: string;
  readonly seed?: string;
  readonly channel?: string;
  readonly frequency?: string;
  readonly power?: string;
  readonly baud?: string;
  readonly flowControl?: string;
  readonly board?: readonly string[];
  readonly mask?: boolean;
  readonly pace?: boolean;
  readonly onBoard?: boolean;
  readonly set?: readonly string[];
  readonly json?: boolean;
}

const KEYS = {
  mac: 'mac.name',
  level: 'level',
  load: 'traffic.load',
  perSecond: 'traffic.perSecond',
  sink: 'traffic.sink',
  range: 'radio.range',
  slots: 'slots',
  runs: 'runs',
  seed: 'seed',
  channel: 'boards.channel',
  frequency: 'boards.frequency',
  power: 'boards.power',
  baud: 'boards.baud',
  flowControl: 'boards.flowControl',
  pace: 'boards.pace',
  onBoard: 'boards.onBoard',
};

/** Numbers, booleans and lists become what they look like. Other text stays text, for the check to judge. */
export function parseValue(text: string): unknown {
  if (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text)) return Number(text);
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** A node's name, such as 01, stays as it was typed. */
export function isName(key: string): boolean {
  return key === KEYS.sink;
}

export function flagValue<Value>(flag: string, text: string, schema: ZodType<Value>): Value {
  return check(draftOf(parseValue(text), flag), [], schema);
}

export function workersOf({ workers = String(availableParallelism()) }: { readonly workers?: string }): number {
  return flagValue('--workers', workers, integer(1, 1024));
}

export interface Assignment {
  readonly key: string;
  readonly text: string;
  readonly origin: string;
}

export function assignmentsOf(flags: ScenarioFlags): Assignment[] {
  const named = Object.entries(KEYS).flatMap(([flag, key]): Assignment[] => {
    const text = flags[flag as keyof typeof KEYS];
    return text === undefined
      ? []
      : [{ key, text: String(text), origin: `--${flag.replace(/[A-Z]/g, '-$&').toLowerCase()}` }];
  });
  const set = (flags.set ?? []).map((assignment): Assignment => {
    const [, key, text] = /^\s*([^=\s]+)\s*=(.*)$/s.exec(assignment) ?? [];
    if (!key) throw new InputError(`--set: ${quote(assignment)} is not KEY=VALUE. Write it as in mac.window=8.`);
    return {
      key: key === 'mac' && !text.trim().startsWith('{') ? KEYS.mac : key,
      text: text.trim(),
      origin: `--set ${key}`,
    };
  });
  return [...named, ...set];
}

function boardOverrides({ board = [], mask }: ScenarioFlags): Override[] {
  const nodes = new Set<string>();
  const overrides = board.map((assignment): Override => {
    // A node's name may hold a `=`, and so may the settings after the port.
    const [, node, spec] = /^(.+?)=(\w+:.*|emulated.*)$/s.exec(assignment) ?? /^(.+?)=(.*)$/s.exec(assignment) ?? [];
    if (!node) throw new InputError(`--board: ${quote(assignment)} is not NODE=SPEC. Write a=rcp:/dev/ttyACM0.`);
    if (nodes.has(node)) throw new InputError(`--board: ${quote(node)} is given two boards. Keep one.`);
    nodes.add(node);
    return { path: ['boards', 'nodes', node], value: spec, origin: `--board ${printable(node)}` };
  });
  return mask === false ? [...overrides, { path: ['boards', 'mask'], value: false, origin: '--no-mask' }] : overrides;
}

export function overridesOf(flags: ScenarioFlags): Override[] {
  const assigned = assignmentsOf(flags).map(({ key, text, origin }) => ({
    path: key.split('.'),
    value: isName(key) && text.trim() !== '' && !text.startsWith('"') ? text : parseValue(text),
    origin,
  }));
  return [...assigned, ...boardOverrides(flags)];
}

/** Says which flag would change nothing, if any. */
export function idleBoardFlag(flags: ScenarioFlags, kind: BoardKind | undefined): string | undefined {
  for (const { key, origin } of assignmentsOf({ ...flags, set: [] }).filter(({ key }) => key.startsWith('boards.'))) {
    const forK7 = key === KEYS.channel ? ' For a K7 file, use --set network.channel=N.' : '';
    if (!kind) return `${origin}: this is for boards, and no node has one. Add --board, or remove it.${forK7}`;
    const mistake = idleTuning({ key, origin }, kind);
    if (mistake) return mistake;
  }
  return undefined;
}

function idleTuning({ key, origin }: Omit<Assignment, 'text'>, kind: BoardKind): string | undefined {
  const { tunedBy } = BOARD_KINDS[kind];
  const isIdle = [KEYS.channel, KEYS.frequency].includes(key) && key !== KEYS[tunedBy];
  return isIdle ? `${origin}: ${kind} boards have no such setting. Use --${tunedBy}.` : undefined;
}

export function checkBoardFlags(flags: ScenarioFlags, kind: BoardKind | undefined): void {
  const mistake = idleBoardFlag(flags, kind);
  if (mistake) throw new InputError(mistake);
}

function noteLines(notes: readonly Notes[]): string[] {
  return notes.flatMap(({ file, assumed, skipped }) =>
    [...assumed.map((what) => `assumed ${what}`), ...skipped.map((what) => `skipped ${what}`)].map((what) =>
      printable(`note: ${file}: ${what}`),
    ),
  );
}

/** The last flag that sets the load wins. */
function overruledLoads(flags: ScenarioFlags): string[] {
  const loads = assignmentsOf(flags).filter(({ key }) => key === KEYS.load || key === 'traffic.rate');
  const [winner, ...losers] = loads
    .map(({ origin, text }) => `${origin}${origin === '--load' ? ' ' : '='}${text}`)
    .reverse();
  return losers.map((loser) =>
    printable(`warning: ${loser} changes nothing, since ${winner} sets the traffic too. Keep one of the two.`),
  );
}

/** What the user should hear of a scenario before it runs, as lines for standard error. */
export function remarksOn(
  { traffic, origin, warnings, boards }: Scenario,
  flags: ScenarioFlags,
  tellsNotes: boolean = true,
): string[] {
  const idle = (flag: string): string =>
    `warning: ${flag} changes nothing here: every link or flow has a rate of its own, or the pattern takes none.`;
  const untuned = assignmentsOf({ set: flags.set }).flatMap(
    (one) => (boards && idleTuning(one, boards.settings[0].kind)) ?? [],
  );
  return [
    ...overruledLoads(flags),
    ...(flags.load !== undefined && traffic.load === null ? [idle('--load')] : []),
    ...(flags.perSecond !== undefined && traffic.perSecond === undefined ? [idle('--per-second')] : []),
    ...[...untuned, ...warnings].map((warning) => printable(`warning: ${warning}`)),
    ...(tellsNotes ? noteLines(origin?.notes ?? []) : []),
  ];
}

export async function scenarioOf(source: string, flags: ScenarioFlags, tellsNotes: boolean = true): Promise<Scenario> {
  const scenario = await loadAndResolve(source, overridesOf(flags));
  checkBoardFlags(flags, scenario.boards?.settings[0].kind);
  for (const line of remarksOn(scenario, flags, tellsNotes)) console.error(line);
  return scenario;
}
