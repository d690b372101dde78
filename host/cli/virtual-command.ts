import { firstValueFrom, fromEvent, merge } from 'rxjs';
import { FAULT_HELP } from '../../boards/rcp/misbehaviours.js';
import { VirtualDongle } from '../../boards/rcp/virtual-dongle.js';
import { plugIn } from '../../boards/serial/pseudo-terminal.js';
import { integer } from '../io/input/checks.js';
import { InputError } from '../io/input/input-error.js';
import { quote } from '../io/text/suggest.js';
import { flagValue } from './scenario-flags.js';
import { interrupts, printJson } from './terminal.js';

interface PlannedFault {
  readonly dongle: number;
  readonly kind: keyof typeof FAULT_HELP;
  readonly request: number;
}

function parseFault(text: string, count: number): PlannedFault {
  const [, dongle, kind, request = '1'] = /^(\d+)=([\w-]+)(?:@([1-9]\d*))?$/.exec(text) ?? [];
  if (Number(dongle) >= 1 && Number(dongle) <= count && Object.hasOwn(FAULT_HELP, kind)) {
    return { dongle: Number(dongle) - 1, kind: kind as keyof typeof FAULT_HELP, request: Number(request) };
  }
  const remedy = `Write DONGLE=KIND@REQUEST, as in 1=reboot@500, with a dongle from 1 to ${count}; --help has the kinds.`;
  throw new InputError(`--fault: ${quote(text)} is no fault. ${remedy}`);
}

export async function virtualCommand(text: string, flags: { fault?: string[]; json?: boolean }): Promise<void> {
  const count = flagValue('count', text, integer(1, 64));
  const faults = (flags.fault ?? []).map((fault) => parseFault(fault, count));
  const air: VirtualDongle[] = [];
  const dongles = Array.from({ length: count }, () => new VirtualDongle(air));
  const stopped = firstValueFrom(merge(interrupts(), fromEvent(process, 'SIGTERM')));
  const terminals = await Promise.all(dongles.map(plugIn));
  for (const [index, dongle] of dongles.entries()) {
    let requests = 0;
    dongle.onRequest = (): void => {
      requests++;
      for (const { kind } of faults.filter((fault) => fault.dongle === index && fault.request === requests)) {
        if (kind === 'unplug') void terminals[index].unplug();
        else dongle.misbehave(kind);
      }
    };
  }
  const specs = terminals.map(({ port }) => `rcp:${port}`);
  if (flags.json) printJson({ specs });
  else console.log(specs.join('\n'));
  console.error(`Ready until Ctrl-C. In another terminal, try: minislot boards probe ${specs[0]}`);
  await stopped;
  await Promise.all(terminals.map((terminal) => terminal.unplug()));
}
