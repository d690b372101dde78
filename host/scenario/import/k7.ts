// K7 connectivity traces: a line of JSON, then a table of directed measurements.
import { UNHEARD } from '../../../boards/sim/graded-bus.js';
import { DateReader, parseDate } from '../../io/input/dates.js';
import { InputError } from '../../io/input/input-error.js';
import { LIMITS, pastLimit } from '../../io/input/limits.js';
import { readTable } from '../../io/input/table.js';
import { NOTHING, type Row } from '../../io/input/table-row.js';
import { counted, figure } from '../../io/text/format.js';
import { listOf, quote } from '../../io/text/suggest.js';
import { pairKey, pairOfKey } from '../network/network.js';
import type { Direction } from '../network/site.js';
import { DELIVERY_HEADINGS, END_COLUMNS, noteLayout } from './columns.js';
import { CARRIER_SENSE_DBM, type ImportedNetwork, NameList, notesFor } from './imported.js';

const FORM = {
  columns: {
    datetime: ['datetime', 'timestamp', 'time', 'date'],
    src: END_COLUMNS.from,
    dst: END_COLUMNS.to,
    channel: ['channel', 'channels'],
    mean_rssi: ['meanrssi', 'rssi'],
    pdr: DELIVERY_HEADINGS,
  },
  needs: [['datetime', 'src', 'dst', 'pdr']],
} as const;

/** How the programs that write traces say so. */
const UNMEASURED = /^(|none|null|nan|n\/?a)$/i;

/** Older traces give a list, as in `[11;12]`. A row with none holds for all, which is −1. */
function channelsIn(row: Row<keyof typeof FORM.columns>): number[] {
  const text = row.text('channel');
  if (!/^\[|;/.test(text)) return [row.number('channel', -1, 1000) ?? -1];
  const listed = text.split(/[\s[\];,]+/).filter(Boolean);
  if (!listed.every((one) => /^\d{1,3}$/.test(one)))
    row.refuse('channel', `${quote(text)} is not allowed. Write 11, or [11;12].`);
  return listed.length > 0 ? listed.map(Number) : [-1];
}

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
      !NOTHING.test(row.text(end)) ? list.add(row.name(end), () => row.placeOf()) : -1,
    );
    const own = channelsIn(row);
    const [pdr, rssi] = [row.number('pdr', 0, 1, UNMEASURED), row.number('mean_rssi', -1000, 100, UNMEASURED)];
    forAllChannels += Number(own[0] < 0);
    withoutRssi += Number(rssi === undefined);
    if (own[0] >= 0) for (const one of own) channels.add(one);
    if (own[0] >= 0) channel ??= own[0];
    if (from < 0 || to < 0) return 'with no src or dst';
    if (from === to) return 'from a node to itself';
    if (pdr === undefined) return 'with no pdr';
    const delivery = pdr > 0 || (rssi ?? Number.NEGATIVE_INFINITY) >= CARRIER_SENSE_DBM ? pdr : UNHEARD;
    const key = pairKey(from, to);
    for (const one of own) if (!measured.get(key)?.push(date, delivery, one)) measured.set(key, [date, delivery, one]);
    if (measured.size > LIMITS.hearingPairs)
      row.refuse(undefined, pastLimit(LIMITS.hearingPairs, 'measured directions').message);
    return own[0] >= 0 && !own.includes(channel ?? -1) ? 'of other channels' : 'used';
  };
  const table = await readTable(file, FORM, (row) => void counts[fateOf(row)]++);
  const known = [...channels].sort((a, b) => a - b);
  if (asked !== undefined && known.length > 0 && !channels.has(asked)) {
    throw new InputError(`${file}: no row is for channel ${asked}. Use ${listOf(known.map(String))}.`);
  }
  if (counts.used === 0) table.refuse(undefined, 'no row has a src, a dst and a pdr. Add some.');

  const timesUs = dates.finish(startDateIn(table.title));
  const endUs = timesUs.reduce((most, timeUs) => Math.max(most, timeUs));
  const directionsOn = (wanted?: number): Direction[] =>
    [...measured].flatMap(([key, values]) => {
      const changes: { timeUs: number; delivery: number }[] = [];
      for (let at = 0; at < values.length; at += 3)
        if (values[at + 2] < 0 || values[at + 2] === wanted)
          changes.push({ timeUs: timesUs[values[at]], delivery: values[at + 1] });
      const [first, ...later] = changes.sort((a, b) => a.timeUs - b.timeUs);
      const [from, to] = pairOfKey(key);
      return first ? { from, to, delivery: first.delivery, changes: later, endUs } : [];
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
  const { names } = list;
  notes.read.push(
    `${counted(names.length, 'node')}, and ${counted(counts.used, 'row')} for ${counted(directions.length, 'direction')} over ${figure(endUs / 6e7)} minutes`,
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
  if (asked !== undefined && known.length === 0)
    notes.warnings.push(`network.channel does nothing, since no row of ${file} names a channel.`);
  noteLayout(table, notes, ['txcount', 'transactionid']);
  return { plan: { names, directions, byChannel, isComplete: true }, notes };
}
