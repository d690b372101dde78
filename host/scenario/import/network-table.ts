// A link list or node positions, under a header.
import type { Position } from '../../../boards/sim/path-loss.js';
import { LIMITS, pastLimit } from '../../io/input/limits.js';
import { readTable } from '../../io/input/table.js';
import type { Row } from '../../io/input/table-row.js';
import { counted } from '../../io/text/format.js';
import { quote } from '../../io/text/suggest.js';
import type { Pair } from '../network/network.js';
import { pairKey } from '../network/network.js';
import type { Direction } from '../network/site.js';
import { DELIVERY_HEADINGS, END_COLUMNS, noteLayout, RATE_HEADINGS } from './columns.js';
import { type ImportedNetwork, NameList, notesFor, positionsOnly } from './imported.js';

const FORM = {
  columns: {
    ...END_COLUMNS,
    rate: RATE_HEADINGS,
    pdr: DELIVERY_HEADINGS,
    id: [
      'id',
      'node',
      'nodeid',
      'name',
      'nodename',
      'mote',
      'moteid',
      'mac',
      'macaddress',
      'address',
      'addr',
      'eui64',
      'uid',
      'hostname',
      'label',
    ],
    x: ['x', 'xm', 'posx', 'xpos'],
    y: ['y', 'ym', 'posy', 'ypos'],
    z: ['z', 'zm', 'posz', 'zpos'],
  },
  needs: [
    ['from', 'to'],
    ['id', 'x', 'y'],
  ],
} as const;

type NetworkRow = Row<keyof typeof FORM.columns>;

const METRES: Readonly<Record<string, number>> = {
  '': 1,
  m: 1,
  metres: 1,
  meters: 1,
  cm: 0.01,
  mm: 0.001,
  km: 1000,
  ft: 0.3048,
};

function positionIn(row: NetworkRow): Position {
  const [x, y, z = 0] = (['x', 'y', 'z'] as const).map((axis) => {
    const unit = row.unitOf(axis);
    if (!Object.hasOwn(METRES, unit)) row.refuse(axis, `the unit ${quote(unit)} is unknown. Give positions in metres.`);
    const value = row.number(axis, -1e12, 1e12);
    return value && value * METRES[unit];
  });
  if (x === undefined || y === undefined)
    row.refuse(x === undefined ? 'x' : 'y', 'empty. Give a number, or remove the row.');
  return [x, y, z];
}

export async function readNetworkTable(file: string): Promise<ImportedNetwork> {
  const [list, notes] = [new NameList(), notesFor(file)];
  const [positions, links, rates]: [Position[], Pair[], (number | undefined)[]] = [[], [], []];
  const directions = new Map<number, Direction>();
  const lines = new Map<number, number>();

  const addLink = (row: NetworkRow): void => {
    const [from, to] = (['from', 'to'] as const).map((end) => list.add(row.name(end), () => row.placeOf()));
    const earlier = lines.get(pairKey(from, to));
    if (from === to)
      row.refuse(undefined, `a link from ${quote(row.name('from'))} to itself. Name two different nodes.`);
    if (earlier)
      row.refuse(undefined, `this link is on line ${earlier} too. Keep one; a file of arrivals goes in traffic.file.`);
    if (links.push([from, to]) > LIMITS.links) row.refuse(undefined, pastLimit(LIMITS.links, 'links').message);
    lines.set(pairKey(from, to), row.line);
    rates.push(row.number('rate', 0, LIMITS.rate));
    const delivery = row.number('pdr', 0, 1);
    if (delivery !== undefined) directions.set(pairKey(from, to), { from, to, delivery });
  };
  const addNode = (row: NetworkRow): void => {
    if (list.has(row.name('id'))) row.refuse('id', `${quote(row.name('id'))} is listed twice. Keep one.`);
    if (/^(grand )?total$/i.test(row.name('id')))
      row.refuse('id', 'this looks like a row of totals. Remove it, or rename the node.');
    list.add(row.name('id'), () => row.placeOf());
    positions.push(positionIn(row));
  };
  const table = await readTable(file, FORM, (row) => (row.has('from') && row.has('to') ? addLink(row) : addNode(row)));
  const { names } = list;
  if (names.length === 0) table.refuse(undefined, 'no row follows the header. Add some.');
  noteLayout(table, notes, [], positions.length > 0 ? ['rate', 'pdr'] : ['x', 'y', 'z']);
  if (table.unusedHeadings.some((heading) => /^(time|slot)\b/i.test(heading.trim()))) {
    notes.assumed.push('that this is a network; a file of arrivals goes in traffic.file');
  }
  if (positions.length > 0) return positionsOnly(names, positions, notes);

  const returns = [...directions.values()].filter(({ from, to }) => !lines.has(pairKey(to, from)));
  const withRate = rates.filter((rate) => rate !== undefined).length;
  notes.read.push(
    `${counted(links.length, 'link')} between ${counted(names.length, 'node')}: ${withRate} with a rate, ${directions.size} with a delivery ratio`,
  );
  notes.assumed.push('only the two ends of a link hear each other');
  if (returns.length > 0)
    notes.assumed.push(`${counted(returns.length, 'link')} with the same delivery ratio on the way back`);
  const all = [...directions.values(), ...returns.map(({ from, to, delivery }) => ({ from: to, to: from, delivery }))];
  return { plan: { names, links, rates, directions: all.length > 0 ? all : undefined }, notes };
}
