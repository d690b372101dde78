import { NO_LINK } from '../../hal/radio.js';
import { type Draft, refuse } from '../io/input/draft.js';
import { InputError } from '../io/input/input-error.js';
import { counted } from '../io/text/format.js';
import { quote } from '../io/text/suggest.js';
import type { ArrivalRow } from './import/arrivals-table.js';
import type { Notes } from './import/imported.js';
import { trafficFiles } from './import/loaded.js';
import { pairKey } from './network/network.js';
import type { RoutedNetwork } from './resolve-flows.js';
import { withRates } from './resolve-traffic.js';
import type { Traffic } from './traffic/traffic.js';

export interface ResolvedArrivals {
  readonly traffic: Pick<Traffic, 'rates' | 'batches' | 'flows'>;
  readonly notes: Notes;
  readonly sha256: string;
}

/** Puts the rows of a traffic file on the links and slots of a run. */
export function resolveArrivals(
  draft: Draft,
  file: string,
  resolved: RoutedNetwork,
  slots: number,
  slotUs: number,
): ResolvedArrivals {
  const { nodeNames, links } = resolved.network;
  const flows = resolved.routes && new Map(resolved.routes.ends.map((ends, flow) => [pairKey(...ends), flow]));
  const imported =
    trafficFiles.get(file) ?? refuse(draft, ['traffic', 'file'], 'buildScenario reads no files. Use loadScenario.');
  const addresses = new Map(nodeNames.map((name, address) => [name, address]));
  const linkOf = ({ link, line }: ArrivalRow): number => {
    const [from, to] = typeof link === 'number' ? [] : link.map((name) => addresses.get(name));
    if (flows) {
      const flow = from === undefined || to === undefined ? undefined : flows.get(pairKey(from, to));
      if (flow !== undefined) return flow;
      const cause =
        typeof link === 'number' ? 'this row names a link' : `there is no flow from ${link.map(quote).join(' to ')}`;
      throw new InputError(`${file}:${line}: ${cause}. With a sink or flows, from and to name the two ends of a flow.`);
    }
    const found = typeof link === 'number' ? link - 1 : from === undefined ? NO_LINK : links.between(from, to ?? -1);
    if (found !== NO_LINK && found < links.count) return found;
    const name = typeof link === 'number' ? link : `from ${link.map(quote).join(' to ')}`;
    throw new InputError(`${file}:${line}: the network has no link ${name}. minislot inspect lists those that it has.`);
  };
  const all = imported.rows.map((row) => ({
    slot: imported.isInSlots ? row.when : Math.floor(row.when / slotUs),
    link: linkOf(row),
    count: row.count,
  }));
  const batches = all.filter(({ slot }) => slot < slots).sort((a, b) => a.slot - b.slot);
  const rates = new Float64Array(flows?.size ?? links.count);
  for (const { link, count } of batches) rates[link] += count / slots;
  const notes = structuredClone(imported.notes);
  const lastSlot = batches.at(-1)?.slot ?? 0;
  if (batches.length < all.length)
    notes.skipped.push(`${counted(all.length - batches.length, 'row')} after the end of the run; raise --slots`);
  else if (lastSlot < slots / 2) notes.assumed.push(`no packet comes after slot ${lastSlot}; --slots shortens the run`);
  return { traffic: { ...withRates(resolved, rates), batches }, notes, sha256: imported.sha256 };
}
