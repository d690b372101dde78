// Files with no header: testbeds' lists of positions, networkx's edge lists, and TOSSIM's gains.
import type { Position } from '../../../boards/sim/path-loss.js';
import { InputError } from '../../io/input/input-error.js';
import { LIMITS, pastLimit } from '../../io/input/limits.js';
import { COMMENT, cellsOf, SPACES } from '../../io/input/table-header.js';
import { readText } from '../../io/input/text-file.js';
import { type BareRow, isNumber, shapesOf } from './bare-shape.js';
import { type Attributes, Graph } from './graph.js';
import { type ImportedNetwork, positionsOnly } from './imported.js';
import { readTossim } from './tossim.js';

const MAX_ROWS = 2 * LIMITS.hearingPairs + LIMITS.nodes;
/** An entry of a Python dictionary whose value is plain, quoted, or a call such as `np.float64(0.5)`. */
const ENTRY = /(['"])(.*?)\1\s*:\s*(?:(['"])(.*?)\3|[\w.]+\(([^)]*)\)|(\[.*?\]|\(.*?\)|[^,}]*))/g;

/** A comma between spaced cells is a decimal one, or lies inside brackets. */
function delimiterOf(line: string): string {
  const outside = line.replace(/"[^"]*"|\{.*\}|\([^)]*\)|\s#.*/g, '_').trim();
  if (outside.includes(';')) return ';';
  if (/,\s/.test(outside) || (outside.includes(',') && !/\s/.test(outside))) return ',';
  return /\S \S.*\t|\t.*\S \S/.test(outside) && !line.includes('{') ? '\t' : SPACES;
}

async function readRows(file: string): Promise<BareRow[]> {
  const rows: BareRow[] = [];
  let [rest, line] = ['', 0];
  let delimiter: string | undefined;
  const add = (text: string): void => {
    line++;
    if (COMMENT.test(text) || !/[^\s,;]/.test(text)) return;
    // A lone cell, such as a count of nodes, says nothing of the delimiter.
    const own = delimiter ?? delimiterOf(text);
    const [, head = text, dictionary] = /^(.*?)[\s,;](\{.*\})\s*$/.exec(text) ?? [];
    const cells = [...(cellsOf(head, own) ?? [head]), ...(dictionary ? [dictionary] : [])];
    while (cells.at(-1) === '') cells.pop();
    if (cells.length > 1) delimiter = own;
    if (rows.push({ cells, line }) > MAX_ROWS) throw pastLimit(MAX_ROWS, 'rows');
  };
  for await (const piece of readText(file, LIMITS.tableBytes)) {
    const lines = (rest + piece).split('\n');
    rest = lines.pop() ?? '';
    if (rest.length > LIMITS.lineBytes)
      throw pastLimit(LIMITS.lineBytes, 'characters in a line', 'Check that it is the right file.');
    for (const text of lines) add(text);
  }
  add(rest);
  return rows;
}

function attributesIn(cells: readonly string[]): Attributes {
  if (!cells[0]?.startsWith('{')) return cells.map((text, index) => [`weight in column ${index + 3}`, text]);
  return Array.from(cells[0].matchAll(ENTRY), ([, , name, , quoted, called, plain]) => [
    name,
    quoted ?? called ?? plain,
  ]);
}

function readEdges(file: string, rows: readonly BareRow[]): ImportedNetwork {
  const graph = new Graph(file);
  for (const { cells, line } of rows) {
    if (cells.length < 2 || cells[1].startsWith('{'))
      graph.refuse(line, 'an edge needs two nodes. Add the other, or remove the line.');
    if (!cells.slice(2).every((cell) => isNumber(cell) || (cell.startsWith('{') && cells.length === 3)))
      graph.refuse(line, 'this has more than two names. Put quotes round a name with a space, or write GraphML.');
    graph.addEdge(cells.slice(0, 2), attributesIn(cells.slice(2)), false, line);
  }
  graph.notes.assumed.push('that each row is an edge, whose values hold both ways unless the way back has a row');
  return graph.finish();
}

function readPositions(file: string, rows: readonly BareRow[]): ImportedNetwork {
  const graph = new Graph(file);
  const positions = rows.map(({ cells: [name, ...place], line }): Position => {
    graph.addNode(name, line);
    const [x, y, z = 0] = place.map((text, axis) => graph.numberIn('xyz'[axis], text, line, -1e12, 1e12) ?? 0);
    return [x, y, z];
  });
  graph.checkNumbers();
  graph.notes.assumed.push(`that the columns are id, x, y${rows[0].cells.length > 3 ? ', z' : ''}, in metres`);
  return positionsOnly(graph.list.names, positions, graph.notes);
}

const READERS = { positions: readPositions, edges: readEdges, gains: readTossim };

/** `noHeader` is thrown if the shape says nothing. Without it, the file's name has said that it holds edges. */
export async function readBareTable(file: string, noHeader?: Error): Promise<ImportedNetwork> {
  const all = await readRows(file);
  const isCounted = all[0]?.cells.length === 1 && Number(all[0].cells[0]) === all.length - 1;
  const rows = isCounted ? all.slice(1) : all;
  if (rows.length === 0) throw noHeader ?? new InputError(`${file}: it holds no edge. Add some.`);
  const shapes = noHeader ? shapesOf(rows) : (['edges'] as const);
  if (shapes.length === 0)
    throw new InputError(`${noHeader?.message} An edge list needs none if its name ends in .edgelist.`);
  if (shapes.length === 1) return READERS[shapes[0]](file, rows);
  const other = shapes[1] === 'gains' ? 'begin each line with "gain"' : '"from to pdr" or "from to weight"';
  throw new InputError(
    `${file}: with no header, these rows may be positions or links. Add a first line "id x y", or else ${other}.`,
  );
}
