// Flags and help text that several commands share.
import type { Command } from 'commander';

export const SCENARIO_HELP =
  'a YAML or JSON file, a network file (.csc, .k7, .graphml, .edgelist, .csv, .txt), or a preset: grid-24, ring-9, hidden-terminal, exposed-terminal, line-N, star-N, tree-N, mesh-RxC';
export const MAC_NAMES = 'q-csma, hybrid, interleaved, sticky, d-gms, d-ms, tsch, gms, mws, glauber';
export const LEVEL_HELP =
  "node: firmware on radios; link: the paper's ideal model (default: node, where the MAC has one)";
export const JSON_HELP = 'print one JSON object in place of the summary';

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  minislot ${line}`).join('\n')}`;
}

export function withRadioFlags(command: Command): Command {
  return command
    .optionsGroup('Boards:')
    .option('--channel <n>', '802.15.4 channel, 11 to 26 (default: 26)')
    .option('--frequency <MHz>', 'for a nanoCUL (default: 868.3)')
    .option('--power <dBm>', 'transmit power (default: 0)')
    .option('--baud <n>', 'serial speed (default: 460800 for rcp, 500000 for nanocul)')
    .option('--flow-control <kind>', 'none or rtscts (default: none)');
}

export function withBoardFlags(command: Command): Command {
  const help = 'play a node on rcp:PORT, nanocul:PORT or emulated; repeat it, or use all=emulated';
  return withRadioFlags(command.optionsGroup('Boards:').option('--board <node=spec>', help, collect)).option(
    '--pace',
    "wait between frames, to keep a nanoCUL within its band's duty cycle",
  );
}

/** A mistyped command line is echoed in its error, and may hold the URL of a queue. */
export function withoutPasswords(text: string): string {
  return text.replace(/(rediss?:\/+)\S*@/gi, '$1…@');
}
