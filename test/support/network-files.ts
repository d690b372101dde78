// Small network files of our own, and the ways in which people save them.
import { gzipSync } from 'node:zlib';

export const LINKS = [
  ['from', 'to', 'rate', 'pdr'],
  ['Zoë', '01', '0.125', '0.9'],
  ['1', '01', '', '0.75'],
  ['no', 'Zoë', '0.05', ''],
];
export const POSITIONS = [
  ['id', 'x', 'y', 'z'],
  ['Zoë', '0', '0', '0'],
  ['01', '30.5', '-10.25', '2'],
  ['1', '70', '0', ''],
  ['no', '1500.5', '0', '0'],
];
export const K7 = [
  ['datetime', 'src', 'dst', 'channel', 'mean_rssi', 'pdr', 'tx_count'],
  ['2024-03-13 12:59:58', 'Zoë', '01', '15', '-70.5', '0.9', '100'],
  ['2024-03-13 12:59:58', '01', 'Zoë', '15', '-71.5', '1.0', '100'],
  ['2024-03-13 12:59:58', '01', '1', '', '-80.25', '0.5', '100'],
  ['2024-03-13 12:59:58', '1', '01', '20', '-60', '1.0', '100'],
  ['2024-03-13 12:59:58', '', '1', '15', '', '0.0', ''],
  ['2024-03-13 13:00:08', 'Zoë', '01', '15', '', '0.0', ''],
];
export const K7_HEADER = '{"start_date": "2024-03-13 12:59:58", "channels": [15, 20], "node_count": 3}';
export const ARRIVALS = [
  ['time', 'from', 'to', 'count'],
  ['0.5', 'Zoë', '01', '3'],
  ['0.05', '1', '01', ''],
];
export const DATED_ARRIVALS = [
  ['time', 'from', 'to'],
  ['2024-03-13 12:59:58', 'Zoë', '01'],
  ['2024-03-13 13:00:08', '1', '01'],
];

export const csv = (rows: string[][], delimiter = ',') => `${rows.map((row) => row.join(delimiter)).join('\n')}\n`;

export function cooja(medium: string, motes: [id: string, x: number, y: number][], isNew = false): string {
  const elements = motes.map(
    ([id, x, y]) => `<mote>
  <interface_config>org.contikios.cooja.interfaces.Position ${isNew ? `<pos x="${x}" y="${y}"/>` : `<x>${x}</x><y>${y}</y><z>0</z>`}</interface_config>
  <interface_config>org.contikios.cooja.mspmote.interfaces.MspMoteID <id>${id}</id></interface_config>
</mote>\n`,
  );
  return `<?xml version="1.0" encoding="UTF-8"?>
<simconf><simulation><title>Café</title>
<radiomedium>org.contikios.cooja.radiomediums.${medium}</radiomedium>
<motetype>SkyMoteType ${isNew ? elements.join('') : ''}</motetype>${isNew ? '' : elements.join('')}
</simulation><plugin><plugin_config><mote>0</mote><script>process.exit(9)</script></plugin_config></plugin></simconf>\n`;
}

const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le');

export const TEXT_FORMS: Record<string, (text: string) => string | Uint8Array> = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16': utf16,
  'big-endian UTF-16': (text) => utf16(text).swap16(),
  'Windows-1252': (text) => Buffer.from(text, 'latin1'),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'empty lines': (text) => `\n${text.replaceAll('\n', '\n\n')}`,
  'no last line ending': (text) => text.trimEnd(),
  'combining accents': (text) => text.normalize('NFD'),
  gzip: (text) => gzipSync(text),
};

const cells = (rows: string[][], change: (cell: string) => string) => rows.map((row) => row.map(change));
const commas = (rows: string[][]) => cells(rows, (cell) => cell.replace(/^(-?\d+)\.(\d+)$/, '$1,$2'));
const dates = (form: string) => (rows: string[][]) =>
  csv(
    cells(rows, (cell) => cell.replace(/^2024-03-13 (.*)/, form)),
    ';',
  );

export const TABLE_FORMS: Record<string, (rows: string[][]) => string> = {
  semicolons: (rows) => csv(rows, ';'),
  tabs: (rows) => csv(rows, '\t'),
  'decimal commas': (rows) => csv(commas(rows), ';'),
  'quoted decimal commas': (rows) => csv(cells(commas(rows), (cell) => `"${cell}"`)),
  'padded headings in upper case': ([header, ...rows]) =>
    csv([header.map((cell) => ` ${cell.toUpperCase().replace('_', ' ')} `), ...rows]),
  'columns in another order': (rows) => csv(rows.map((row) => row.toReversed())),
  'extra columns': (rows) => csv(rows.map((row, index) => [index ? '"a, b"' : 'note', ...row, ''])),
  'empty rows': (rows) => csv(rows.flatMap((row) => [row, row.map(() => '')])),
  'a title': (rows) => `Site survey; by "us", 2024\n\n${csv(rows)}`,
  'short rows': (rows) => csv(rows).replace(/,+$/gm, ''),
  'ISO dates': dates('2024-03-13T$1.000Z'),
  'German dates': dates('13.03.2024 $1'),
  'British dates': dates('13/03/2024 $1'),
  'American dates': (rows) => dates('3/13/24 $1 PM')(rows).replaceAll(' 13:', ' 1:'),
  'named months': dates('Mar 13, 2024 $1'),
};

export const MOTES: Parameters<typeof cooja>[1] = [
  ['7', 0, 0],
  ['3', 30.5, 0],
  ['5', 80.5, 0],
  ['9', 500, 0],
];
export const UDGM = 'UDGM <transmitting_range>50.0</transmitting_range><success_ratio_rx>0.5</success_ratio_rx>';
