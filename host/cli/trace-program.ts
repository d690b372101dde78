import type { Command } from 'commander';
import { collect, examples, JSON_HELP, withBoardFlags } from './flags.js';

function traceCommand(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument('<trace>', 'a file from run --record')
    .option('--from <slot>', 'the first slot, counted from 0')
    .option('--to <slot>', 'the last slot')
    .option('--run <n>', 'one run of several, counted from 1')
    .option('--json', JSON_HELP);
}

export function addReplay(program: Command): void {
  const command = traceCommand(
    program,
    'replay',
    'play a trace to the firmware, on time, and find the first divergence',
  )
    .option('--speed <x>', 'a factor on true time, or max', '1')
    .option('--mac <name|file>', 'try other or changed firmware')
    .option('--set <key=value>', 'change an option, as in mac.release=0; may be repeated', collect)
    .option('--frames-only', 'compare what the firmware sends, and not what it remembers')
    .option('--print', 'print each phase as it is released');
  withBoardFlags(command)
    .addHelpText(
      'after',
      examples(
        'replay desk.trace --speed max',
        'replay desk.trace --from 48200 --speed 0.1 --print',
        'replay desk.trace --mac ./fixed-mac.ts --speed max',
      ),
    )
    .action(async (path, flags) => {
      process.exitCode = await (await import('./replay-command.js')).replayCommand(path, flags);
    });
}

export function addExport(program: Command): void {
  traceCommand(program, 'export', 'write a trace out for Wireshark, GTKWave, a spreadsheet or a browser')
    .argument('<out>', 'the format follows the ending: .pcapng, .vcd, .csv or .html')
    .option('--force', 'overwrite that file')
    .addHelpText('after', examples('export desk.trace desk.html', 'export desk.trace part.vcd --from 48200 --to 48220'))
    .action(async (path, out, flags) => {
      process.exitCode = await (await import('./export-command.js')).exportCommand(path, out, flags);
    });
}
