// K7 connectivity traces: a line of JSON, then a table of directed measurements.
import { UNHEARD } from '../../../boards/sim/graded-bus.js';
import { DateReader, parseDate } from '../../io/input/dates.js';
import { InputError } from '../../io/input/input-error.js';
import { LIMITS, pastLimit } from '../../io/input/limits.js';
import { readTable } from '../../io/input/table.js';
import type { Row } from '../../io/input/table-row.js';
import { counted, figure } from '../../io/text/format.js';
import { listOf } from '../../io/text/suggest.js';
import { pairKey, pairOfKey } from '../network/network.js';
import type { Direction } from '../network/site.js';
import { DELIVERY_HEADINGS, END_COLUMNS, noteLayout } from './columns.js';
import { type ImportedNetwork, NameList, notesFor } from './imported.js';

const FORM = {
  columns: {
    datetime: ['datetime', 'timestamp', 'time', 'date'],
    src: END_COLUMNS.from,
    dst: END_COLUMNS.to,
    channel: ['channel'],
    mean_rssi: ['meanrssi', 'rssi'],
    pdr: DELIVERY_HEADINGS,
  },
  needs: [['datetime', 'src', 'dst', 'pdr']],
} as const;

/** Where nothing is decoded, a signal at least this strong is still sensed. */
const CARRIER_SENSE_DBM = -95;

/** A spreadsheet cuts the JSON into cells and doubles its quotes, so the one field that matters is picked out. */
function startDateIn(title: readonly string[]): number {
  return parseDate(/start_date["\s]*:["\s]*([^"]+)/.exec(title.join())?.[1] ?? '')[0];
}

/** Without a `channel` it takes the first that a row names. */
export async function readK7(file: string, asked?: number): Promise<ImportedNetwork> {
  const [list, notes, dates] = [new NameList(), notesFor(file), new DateReader()];
  /** For each direction: date, delivery, channel, date, delivery, channel, … */
  const measured = new Map<number, number[]>();
  const channels = new Set<number>();
  const counts = {
    used: 0,
    'of other channels': 0,
    'with no src or dst': 0,
    'with no pdr': 0,
    'from a node to itself': 0,
  };
  let [channel, forAllChannels, withoutRssi] = [asked, 0, 0];

  const fateOf = (row: Row<keyof typeof FORM.columns>): keyof typeof counts => {
    const date = dates.read(row.text('datetime'), () => row.placeOf('datetime'));
    const [from, to] = (['src', 'dst'] as const).map((end) =>
      row.text(end) ? list.add(row.name(end), () => row.placeOf()) : -1,
    );
    const [own, pdr, rssi] = [
      row.number('channel', -1, 1000) ?? -1,
      row.number('pdr', 0, 1),
      row.number('mean_rssi', -1000, 100),
    ];
    forAllChannels += Number(own < 0);
    withoutRssi += Number(rssi === undefined);
    if (own >= 0) channels.add(own);
    if (own >= 0) channel ??= own;
    if (from < 0 || to < 0) return 'with no src or dst';
    if (from === to) return 'from a node to itself';
    if (pdr === undefined) return 'with no pdr';
    const delivery = pdr > 0 || (rssi ?? Number.NEGATIVE_INFINITY) >= CARRIER_SENSE_DBM ? pdr : UNHEARD;
    const key = pairKey(from, to);
    if (!measured.get(key)?.push(date, delivery, own)) measured.set(key, [date, delivery, own]);
    if (measured.size > LIMITS.hearingPairs)
      row.refuse(undefined, pastLimit(LIMITS.hearingPairs, 'measured directions').message);
    return own >= 0 && own !== channel ? 'of other channels' : 'used';
  };
  const table = await readTable(file, FORM, (row) => void counts[fateOf(row)]++);
  const known = [...channels].sort((a, b) => a - b);
  if (asked !== undefined && known.length > 0 && !channels.has(asked)) {
    throw new InputError(`${file}: no row is for channel ${asked}. Use ${listOf(known.map(String))}.`);
  }
  if (counts.used === 0) table.refuse(undefined, 'no row has a src, a dst and a pdr. Add some.');

  const timesUs = dates.finish(startDateIn(table.title));
  const directionsOn = (wanted?: number): Direction[] =>
    [...measured].flatMap(([key, values]) => {
      const changes: { timeUs: number; delivery: number }[] = [];
      for (let at = 0; at < values.length; at += 3)
        if (values[at + 2] < 0 || values[at + 2] === wanted)
          changes.push({ timeUs: timesUs[values[at]], delivery: values[at + 1] });
      const [first, ...later] = changes.sort((a, b) => a.timeUs - b.timeUs);
      const [from, to] = pairOfKey(key);
      return first ? { from, to, delivery: first.delivery, changes: later } : [];
    });
  const directions = directionsOn(channel);
  const byChannel =
    known.length > 0
      ? {
          home: channel ?? known[0],
          known,
          coversAll: forAllChannels > 0,
          directionsOn,
          pairs: [...measured.keys()].map(pairOfKey),
        }
      : undefined;
  const minutes = timesUs.reduce((most, timeUs) => Math.max(most, timeUs)) / 6e7;
  const { names } = list;
  notes.read.push(
    `${counted(names.length, 'node')}, and ${counted(counts.used, 'row')} for ${counted(directions.length, 'direction')} over ${figure(minutes)} minutes`,
    `in the whole file, ${counted(forAllChannels, 'row')} with no channel, and so for all, and ${counted(withoutRssi, 'row')} with no RSSI`,
  );
  if (asked === undefined && known.length > 1)
    notes.assumed.push(`channel ${channel}, of ${known.length}; --set network.channel=N picks another`);
  notes.assumed.push("a direction's first measurement holds from the start, and its last to the end");
  for (const [why, count] of Object.entries(counts))
    if (why !== 'used' && count > 0)
      notes.skipped.push(
        `${counted(count, 'row')} ${why}${why === 'of other channels' ? ', unless the firmware tunes to them' : ''}`,
      );
  noteLayout(table, notes, ['txcount']);
  return { plan: { names, directions, byChannel }, notes };
}
