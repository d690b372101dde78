import type { Command } from 'commander';
import { FAULT_HELP } from '../../boards/rcp/misbehaviours.js';
import { collect, examples, JSON_HELP, withBoardFlags, withRadioFlags } from './flags.js';

export function addBoards(program: Command): void {
  const boards = program.command('boards').description('find, test and survey serial radio boards');
  const commands = (): Promise<typeof import('./boards-command.js')> => import('./boards-command.js');

  boards
    .command('list')
    .description('list the serial ports, and name the dongles that are known')
    .option('--json', JSON_HELP)
    .action(async (flags) => (await commands()).listCommand(flags));

  const probe = boards
    .command('probe')
    .description('start one board, and report its firmware, round trip and clock')
    .argument('<spec>', 'rcp:PORT, nanocul:PORT or emulated')
    .option('--json', JSON_HELP);
  withRadioFlags(probe)
    .addHelpText('after', examples('boards probe rcp:/dev/ttyUSB0 --baud 115200'))
    .action(async (spec, flags) => (await commands()).probeCommand(spec, flags));

  const survey = boards
    .command('survey')
    .description('measure who hears whom, and write it as a scenario')
    .argument('[boards...]', 'two or more, each SPEC or NODE=SPEC')
    .option('--frames <n>', 'frames that each board sends', '100')
    .option('--out <file>', 'where to write the scenario, or a K7 trace if it ends in .k7 (default: standard output)')
    .option('--force', 'overwrite that file')
    .option('--json', JSON_HELP);
  withBoardFlags(survey)
    .addHelpText('after', examples('boards survey a=rcp:/dev/ttyACM0 b=rcp:/dev/ttyACM1 --out desk.yaml'))
    .action(async (specs, flags) => (await commands()).surveyCommand(specs, flags));

  boards
    .command('image')
    .description('write out the nanoCUL image, and print the avrdude line that flashes it')
    .argument('[file]', 'where to write it', 'nanocul.hex')
    .option('--out <file>', 'the same, as a flag')
    .option('--mac <file>', 'link in a MAC in C, for run --on-board: a .c file, or a scenario that names one')
    .option('--port <port>', 'the port for the avrdude line', '/dev/ttyUSB0')
    .option('--force', 'overwrite the file')
    .option('--json', JSON_HELP)
    .action(async (file, flags, { args }) => (await commands()).imageCommand(flags.out ?? file, flags, args[0]));

  boards
    .command('virtual')
    .description('serve virtual RCP dongles on pseudo-terminals until Ctrl-C (needs socat)')
    .argument('<count>', 'how many')
    .option('--fault <dongle=kind@n>', 'make a dongle misbehave at its nth request; may be repeated', collect)
    .option('--json', JSON_HELP)
    .addHelpText(
      'after',
      `\nFaults:\n${Object.entries(FAULT_HELP)
        .map(([kind, what]) => `  ${kind.padEnd(15)}${what}`)
        .join('\n')}`,
    )
    .addHelpText('after', examples('boards virtual 3', 'boards virtual 2 --fault 1=reboot@500 --fault 2=unplug@2000'))
    .action(async (count, flags) => (await import('./virtual-command.js')).virtualCommand(count, flags));
}
