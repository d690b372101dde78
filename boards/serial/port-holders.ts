import { readdirSync, readFileSync, readlinkSync, realpathSync } from 'node:fs';

/** Processes come and go, and those of other users cannot be read. */
function orNothing<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function filesOf(pid: string): (string | undefined)[] {
  const descriptors = orNothing(() => readdirSync(`/proc/${pid}/fd`)) ?? [];
  return descriptors.map((fd) => orNothing(() => readlinkSync(`/proc/${pid}/fd/${fd}`)));
}

/** A program that serves a pseudo-terminal, as socat does, keeps both ends open, and its children inherit one. */
function servesTerminal(pid: string): boolean {
  const parent = orNothing(() => /^PPid:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]);
  return [pid, parent ?? pid].flatMap(filesOf).some((file) => file?.endsWith('/ptmx'));
}

/** The other programs that have a port open, as far as Linux shows them. Some, such as otbr-agent, take no lock. */
export function holdersOf(port: string): string[] {
  const device = orNothing(() => realpathSync(port));
  if (!device || !/^\/dev\/(tty|pts\/|rfcomm)/.test(device)) return [];
  return (orNothing(() => readdirSync('/proc')) ?? [])
    .filter((pid) => /^\d+$/.test(pid) && Number(pid) !== process.pid && filesOf(pid).includes(device))
    .filter((pid) => !(device.startsWith('/dev/pts/') && servesTerminal(pid)))
    .map(
      (pid) => `${orNothing(() => readFileSync(`/proc/${pid}/comm`, 'utf8').trim()) ?? 'a program'} (process ${pid})`,
    );
}
