// Commands and flags only. Each command's code is loaded when it runs, which keeps --help instant.
import { Command } from 'commander';
import { VERSION } from '../io/version.js';
import { DEFAULT_LIMITS } from '../verify/verdict.js';
import { addBoards } from './boards-program.js';
import {
  collect,
  examples,
  JSON_HELP,
  LEVEL_HELP,
  MAC_NAMES,
  SCENARIO_HELP,
  withBoardFlags,
  withoutPasswords,
} from './flags.js';
import { addExport, addReplay } from './trace-program.js';

const WORKERS_HELP = 'runs at a time (default: one for each core)';
const QUEUE_HELP = 'redis://HOST or rediss://HOST (default: $MINISLOT_QUEUE)';

/** Adds a command that takes a scenario, with the flags that pick one variant of it. */
function scenarioCommand(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument('<scenario>', SCENARIO_HELP)
    .option('--mac <name|file>', `${MAC_NAMES}, or your own .ts or .c file (default: q-csma)`)
    .option('--level <level>', LEVEL_HELP)
    .option('--load <x>', 'packets a slot on each link or flow; on grid-24 and ring-9, a scale for their own traffic')
    .option('--per-second <x>', 'the load in packets a second, whatever the length of a slot')
    .option('--sink <node>', 'every other node sends to this one, over several hops')
    .option('--range <m>', 'for nodes with positions, how far a frame is decoded')
    .option('--set <key=value>', 'set any scenario key; may be repeated', collect)
    .option('--json', JSON_HELP);
}

function withRunFlags(command: Command, defaultRuns: number): Command {
  return command
    .option('--slots <n>', 'slots in a run (default: 100000)')
    .option('--runs <n>', `independent runs; two or more give 95% intervals (default: ${defaultRuns})`)
    .option('--seed <n>', 'the same seed gives the same result (default: 1)');
}

function withSweepFlags(command: Command, defaultRuns: number, folder: string): Command {
  return withRunFlags(command, defaultRuns)
    .option('--out <dir>', 'the folder for the results; the same command resumes there', folder)
    .option('--workers <n>', WORKERS_HELP)
    .option('--queue [url]', `spread the runs over minislot workers, through ${QUEUE_HELP}`)
    .option('--json', JSON_HELP);
}

function addRun(program: Command): void {
  const command = scenarioCommand(program, 'run', 'run a MAC on a network, and report queues, delay and throughput');
  withRunFlags(command, 1)
    .option('--workers <n>', WORKERS_HELP)
    .option('--realtime', 'let slots take their true time')
    .option('--log', 'print what the firmware logs')
    .option('--record <file>', 'write a trace, for replay and export')
    .option('--force', 'overwrite that file');
  withBoardFlags(command)
    .option('--on-board', 'run a MAC in C on the microcontrollers, in true slot time (needs avr-gcc)')
    .option('--no-mask', 'let boards hear whatever they receive, and not only what the scenario allows')
    .addHelpText(
      'after',
      examples(
        'run grid-24 --load 0.5',
        'run ring-9 --mac hybrid --load 0.07 --runs 10',
        'run mesh-10x10 --load 0.08 --set mac.window=8 --set mac.burst=4 --json',
        'run tree-15 --mac tsch --sink n1 --per-second 0.2',
        'run hidden-terminal --set channel.miss=0.05',
        'run site.yaml --realtime --slots 100 --record site.trace',
        'run desk.yaml --board a=rcp:/dev/ttyACM0 --board b=rcp:/dev/ttyACM1 --slots 1000',
      ),
    )
    .action(async (source, flags) => {
      process.exitCode = await (await import('./run-command.js')).runCommand(source, flags);
    });
}

function addInspect(program: Command): void {
  scenarioCommand(program, 'inspect', 'show the links, conflicts, capacity and slot timing of a scenario')
    .option('--out <file>', 'write a drawing (.svg), or the scenario in full (.yaml, .json); may be repeated', collect)
    .option('--force', 'overwrite that file')
    .addHelpText(
      'after',
      examples(
        'inspect grid-24 --load 0.9',
        'inspect site.csc --out site.svg --out site.yaml',
        'inspect site.yaml --set mac.burst=8 --json',
      ),
    )
    .action(async (source, flags) => {
      process.exitCode = await (await import('./inspect-command.js')).inspectCommand(source, flags);
    });
}

function addVerify(program: Command): void {
  scenarioCommand(program, 'verify', 'try every random choice of the firmware, and prove it free of conflicts')
    .option('--faults <n>', 'also try up to n lost or unsensed frames', '0')
    .option('--queue-bound <n>', 'the longest queue to try (default: what the MAC needs)')
    .option('--max-states <n>', 'give up after this many states', String(DEFAULT_LIMITS.maxStates))
    .option('--max-seconds <n>', 'give up after this long', String(DEFAULT_LIMITS.maxSeconds))
    .option('--allow-conflicts', 'prove only the invariants, of a MAC that collides by design')
    .option('--no-seeded-runs', "do not test the proof's assumptions with ordinary runs")
    .option('--out <file>', 'where to save a counterexample (default: counterexample.trace)')
    .option('--force', 'overwrite that file')
    .addHelpText(
      'after',
      examples(
        'verify hidden-terminal --set mac.window=2',
        'verify hidden-terminal --set mac.window=2 --faults 1',
        'verify mesh-2x2 --set mac.window=2 --set mac.activation=0.5',
      ),
    )
    .action(async (source, flags) => {
      process.exitCode = await (await import('./verify-command.js')).verifyCommand(source, flags);
    });
}

function addInit(program: Command): void {
  program
    .command('init')
    .description('start a project of your own: firmware, a scenario and tests')
    .argument('<dir>', 'the folder to make; no file in it is overwritten')
    .option('--c', 'with the firmware in C, and a compiler from npm')
    .option('--json', JSON_HELP)
    .addHelpText('after', examples('init my-mac', 'init my-mac --c'))
    .action(async (folder, flags) => (await import('./init-command.js')).initCommand(folder, flags));
}

function addSweep(program: Command): void {
  const command = program
    .command('sweep')
    .description('run every combination of MACs, loads and settings, and write a CSV and an HTML report')
    .argument('<scenario>', SCENARIO_HELP)
    .option('--mac <a,b>', `any of ${MAC_NAMES}, or your own .ts or .c files`)
    .option('--level <level>', LEVEL_HELP)
    .option('--load <values>', 'FROM:TO:STEP, or a list')
    .option('--per-second <values>', 'the load in packets a second, to compare MACs whose slots differ in length')
    .option('--sink <node>', 'every other node sends to this one, over several hops')
    .option('--range <values>', 'for nodes with positions, how far a frame is decoded')
    .option('--set <key=values>', 'vary any scenario key, by a range or a list; may be repeated', collect);
  withSweepFlags(command, 1, 'sweep-results')
    .addHelpText(
      'after',
      examples(
        'sweep grid-24 --mac q-csma,hybrid,interleaved --load 0.1:0.9:0.1 --runs 10 --out grid',
        'sweep site.csc --sink 1 --mac tsch,hybrid --per-second 0.05,0.1,0.2',
        'sweep site.yaml --set mac.window=4,8,48 --set mac.burst=1,4 --runs 5',
      ),
    )
    .action(async (source, flags) => {
      process.exitCode = await (await import('./sweep-command.js')).sweepCommand(source, flags);
    });
}

function addWorker(program: Command): void {
  program
    .command('worker')
    .description('take the jobs of sweeps from a queue')
    .option('--queue [url]', QUEUE_HELP)
    .option(
      '--mac <file>',
      'firmware that jobs may use if theirs is the same, or a scenario that names it; may be repeated',
      collect,
    )
    .option('--workers <n>', WORKERS_HELP)
    .option('--lock-seconds <n>', "how long a silent worker's jobs wait before another takes them", '15')
    .option('--json', JSON_HELP)
    .addHelpText('after', examples('worker --queue redis://lab1', 'worker --queue redis://lab1 --mac ./my-mac.ts'))
    .action(async (flags) => (await import('./worker-command.js')).workerCommand(flags));
}

function addPaper(program: Command): void {
  const command = program
    .command('paper')
    .description("redo the Q-CSMA paper's evaluation, and test each of its claims");
  withSweepFlags(command, 10, 'paper-results')
    .addHelpText('after', examples('paper', 'paper --slots 10000 --runs 3 --out quick-look'))
    .action(async (flags) => {
      process.exitCode = await (await import('./paper-command.js')).paperCommand(flags);
    });
}

/** The scenario's key is `rate`, and the flag nearest in spelling, --range, is something else. */
function withRateHint(error: string): string {
  return error.replace(/('--rate\b.*\n\(Did you mean) .*--range.*\?/, '$1 --load, or --set traffic.rate=X?');
}

export function createProgram(): Command {
  const program = new Command('minislot')
    .description('Simulate and test slotted MAC firmware.')
    .version(VERSION)
    .exitOverride()
    .configureOutput({
      outputError: (text: string, write: (text: string) => void): void => write(withoutPasswords(withRateHint(text))),
    })
    .showHelpAfterError('Add --help for the flags and some examples.')
    .addHelpText('after', examples('run grid-24 --load 0.5', 'inspect site.yaml', 'help sweep'));
  for (const add of [
    addRun,
    addInspect,
    addInit,
    addVerify,
    addSweep,
    addWorker,
    addPaper,
    addReplay,
    addExport,
    addBoards,
  ])
    add(program);
  return program;
}
