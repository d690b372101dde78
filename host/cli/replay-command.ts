import { defaultIfEmpty, finalize, lastValueFrom, takeUntil, tap } from 'rxjs';
import * as z from 'zod';
import { boardTable } from '../engine/boards/board-summary.js';
import { boardWarnings } from '../engine/boards/board-warnings.js';
import { realTimeClock } from '../engine/clock/real-time-clock.js';
import { phaseLine } from '../engine/timeline.js';
import { counted } from '../io/text/format.js';
import { listOf, printable, someOf } from '../io/text/suggest.js';
import { punctualityLine } from '../run/run-summary.js';
import type { Scenario } from '../scenario/scenario.js';
import { type Divergence, type Replayed, replay } from '../trace/replay/replay.js';
import { overriddenDefaults, replayScenario } from '../trace/replay/replay-scenario.js';
import type { SlotRecord, Step } from '../trace/slot-record.js';
import { TraceFile } from '../trace/trace-file.js';
import { ExitStatus } from './exit-status.js';
import { takeInterrupts } from './hang-guard.js';
import { type RangeFlags, rangeOf, warnIfTruncated } from './range-flags.js';
import { flagValue, idleBoardFlag, overridesOf, type ScenarioFlags } from './scenario-flags.js';
import { interrupts, printJson, startProgress, warn } from './terminal.js';

interface ReplayFlags extends ScenarioFlags, RangeFlags {
  readonly speed: string;
  readonly framesOnly?: boolean;
  readonly print?: boolean;
}

const error = 'Use a factor above 0, such as 0.5 or 10, or max.';
const speedSchema = z.union([z.literal('max'), z.number().positive({ error })], { error });
const UNTIMED = { deadlines: 0, missed: 0, errorUs: { p50: null, p99: null, max: null }, driftUs: null };

function divergenceLines({ runs, layout }: Scenario, diverged: Divergence): string[] {
  const { run, slot, phase, node, recorded, actual, before } = diverged;
  const when = phase === null ? 'at its start' : `phase ${phase} (${layout.nameOf(phase)})`;
  return [
    `Diverged in ${runs > 1 ? `run ${run}, ` : ''}slot ${slot}, ${when}, at node ${node}.`,
    `  recorded: ${recorded}`,
    ...`  actual:   ${actual.replaceAll('\n', '\n            ')}`.split('\n'),
    ...(before.length > 0 ? ['Recorded near that node, up to then:', ...before.map((line) => `  ${line}`)] : []),
  ].map(printable);
}

/** Memory is compared by name, so a cell that was renamed or removed goes unchecked. */
function unmatchedCellsWarning({ header }: TraceFile, { mac }: Scenario): string | undefined {
  const names = header.firmware.cells
    .map(({ name }) => name)
    .filter((name) => !Object.hasOwn(mac.firmware?.memory ?? {}, name));
  return names.length > 0
    ? `the firmware has no ${someOf(names, 5)}, so that part of the trace's memory is not compared.`
    : undefined;
}

const CHIP_HINT =
  "The chip's side is `recorded`, and the simulator's `actual`. A usual cause is int, which has 16 bits on the chip.";

export async function replayCommand(path: string, flags: ReplayFlags): Promise<ExitStatus> {
  const [speed, range] = [flagValue('--speed', flags.speed, speedSchema), rangeOf(flags)];
  const trace = new TraceFile(path);
  const scenario = await replayScenario(trace, overridesOf(flags));
  const overridden = overriddenDefaults(scenario, overridesOf(flags));
  for (const { option, recorded, default: own } of overridden) {
    const remedy =
      own === null
        ? ''
        : ` For the firmware's, add --set mac.${option}=${Array.isArray(own) ? JSON.stringify(own) : own}.`;
    warn(printable(`the trace sets mac.${option} to ${recorded}, in place of the default, ${own ?? 'none'}.${remedy}`));
  }
  const mistake = idleBoardFlag(flags, scenario.boards?.settings[0].kind);
  if (mistake) warn(mistake);
  scenario.mac.warnings?.map(printable).forEach(warn);
  const unmatched = flags.framesOnly ? undefined : unmatchedCellsWarning(trace, scenario);
  if (unmatched) warn(printable(unmatched));
  const total = trace.count(range);
  warnIfTruncated(trace);
  const clock = speed === 'max' ? undefined : realTimeClock(speed);
  const print = ({ index }: SlotRecord, step: Step): void =>
    (flags.json ? console.error : console.log)(phaseLine(trace.scenario, index, step));
  const options = { ...range, clock, comparesMemory: !flags.framesOnly, onRelease: flags.print ? print : undefined };
  let [slots, interrupted] = [0, false];
  await takeInterrupts(scenario);
  interrupts().subscribe(() => {
    interrupted = true;
  });
  const progress = await startProgress(flags.print ? 0 : total, 'slots');
  const startedAt = performance.now();
  const {
    diverged = null,
    hasUncheckedSleep,
    boards,
  } = await lastValueFrom(
    replay(trace, scenario, options).pipe(
      takeUntil(interrupts()),
      tap(() => {
        slots++;
        progress.advance();
      }),
      defaultIfEmpty<Replayed, Replayed>({}),
      finalize(() => progress.stop()),
    ),
  );
  const seconds = (performance.now() - startedAt) / 1000;
  const timing = { seconds, ...(clock?.punctuality() ?? UNTIMED) };
  if (hasUncheckedSleep)
    warn(`${path} has format 1, which holds no sleep, so sleep was not compared. Record it again.`);
  const names = listOf(
    overridden.map(({ option }) => option),
    'and',
  );
  const agreement = `${scenario.mac.name} did as recorded${names && `, with the trace's ${names}`}.`;
  const lines = [
    ...(diverged ? divergenceLines(trace.scenario, diverged) : [printable(agreement)]),
    ...(diverged && trace.header.boards?.onBoard ? [CHIP_HINT] : []),
    ...(boards ? ['', ...boardTable(boards), ''] : []),
    `${interrupted ? 'Stopped after ' : ''}${counted(slots, 'slot')} in ${seconds.toFixed(2)} s`,
    ...(clock ? [punctualityLine(clock.punctuality())] : []),
  ];
  if (flags.json)
    printJson({
      slots,
      diverged,
      overriddenDefaults: overridden,
      truncated: trace.truncated,
      interrupted,
      boards,
      timing,
    });
  else console.log(lines.join('\n'));
  boardWarnings(boards ?? []).forEach(warn);
  if (diverged) return ExitStatus.CHECK_FAILED;
  return interrupted ? ExitStatus.INTERRUPTED : ExitStatus.DONE;
}
