// Commands and flags only. Each command's code is loaded when it runs, which keeps --help instant.
import { createRequire } from 'node:module';
import { Command } from 'commander';

const { version } = createRequire(import.meta.url)('minislot/package.json') as { version: string };

const SCENARIO_HELP = 'a YAML or JSON file, or a preset: grid-24, ring-9, hidden-terminal, exposed-terminal, mesh-RxC';

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  minislot ${line}`).join('\n')}`;
}

export function createProgram(): Command {
  const program = new Command('minislot')
    .description('Simulate and test slotted MAC firmware.')
    .version(version)
    .exitOverride()
    .showHelpAfterError('Add --help for the flags and some examples.')
    .addHelpText('after', examples('run grid-24 --load 0.5', 'run site.yaml --runs 10 --json', 'help run'));

  program
    .command('run')
    .description('run a MAC on a network and report its queues, delay and throughput')
    .argument('<scenario>', SCENARIO_HELP)
    .option('--mac <name>', 'the MAC (default: q-csma)')
    .option('--level <level>', 'node: firmware on radios (default: node)')
    .option('--load <x>', 'ρ on grid-24, ε on ring-9, elsewhere packets a slot on each link')
    .option('--slots <n>', 'slots in a run (default: 100000)')
    .option('--runs <n>', 'independent runs; two or more give 95% intervals (default: 1)')
    .option('--seed <n>', 'the same seed gives the same result (default: 1)')
    .option('--set <key=value>', 'set any scenario key; may be repeated', collect)
    .option('--realtime', 'let slots take their true time')
    .option('--json', 'print one JSON object in place of the summary')
    .addHelpText(
      'after',
      examples(
        'run grid-24 --load 0.5',
        'run ring-9 --load 0.07 --runs 10',
        'run mesh-10x10 --load 0.08 --set mac.window=8 --json',
        'run hidden-terminal --set channel.miss=0.05',
        'run site.yaml --realtime --slots 100',
      ),
    )
    .action(async (source, flags) => {
      process.exitCode = await (await import('./run-command.js')).runCommand(source, flags);
    });

  return program;
}
