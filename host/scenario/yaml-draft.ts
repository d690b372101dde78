import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, type YAMLError } from 'yaml';
import { InputError } from '../input/input-error.js';
import { printable } from '../input/suggest.js';
import { type Draft, type Path, placeOf } from './draft.js';

const REMEDIES: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'Indent with spaces.',
  DUPLICATE_KEY: 'Keep one of the two.',
  MULTIPLE_DOCS: 'Put one scenario in a file.',
};

/** Reads YAML, and so JSON too. */
export function parseDraft(text: string, file: string): Draft {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true, logLevel: 'silent' });
  const lineOf = (offset: number): string => {
    const { line, col } = lineCounter.linePos(offset);
    return `${file}:${line}:${col}`;
  };
  const [error] = document.errors;
  if (error) {
    const cause = error.code === 'MULTIPLE_DOCS' ? 'A second document begins here' : printable(error.message);
    const remedy =
      pastingSlip(text) ?? REMEDIES[error.code] ?? 'Check the brackets, quotes and indentation here and just before.';
    throw new InputError(`${lineOf(error.pos[0])}: not valid YAML or JSON. ${cause}. ${remedy}`);
  }
  keepNamesAsWritten(document);
  try {
    return { data: document.toJS(), locate: (path) => placeOf(lineOf(offsetOf(document, path)), path) };
  } catch (cause) {
    throw new InputError(`${file}: ${printable((cause as Error).message)}. Write the values out, without aliases.`);
  }
}

/** What text pasted from a web page brings along, and the eye does not catch. */
function pastingSlip(text: string): string | undefined {
  if (/^```/m.test(text)) return 'Remove the ``` lines.';
  return text.includes('\u00a0') ? 'The file has no-break spaces: retype them as plain ones.' : undefined;
}

/** Where the deepest part of `path` that the file holds begins. */
function offsetOf(document: Document, path: Path): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const step of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step) : undefined;
    const mark = pair?.key ?? (isSeq(node) && typeof step === 'number' ? node.items[step] : undefined);
    if (!isNode(mark)) break;
    offset = mark.range?.[0] ?? offset;
    node = pair ? pair.value : mark;
  }
  return offset;
}

/** YAML reads `01`, `1.0` and `true` as values, but as node names they are text. */
function keepNamesAsWritten(document: Document): void {
  const itemsOf = (node: unknown): unknown[] => (isSeq(node) ? node.items : []);
  const keysOf = (node: unknown): unknown[] => (isMap(node) ? node.items.map(({ key }) => key) : []);
  const at = (...path: string[]): unknown => document.getIn(path, true);
  const namesIn = (entry: unknown): unknown[] =>
    isMap(entry)
      ? [
          ...['from', 'to', 'node'].map((key) => entry.get(key, true)),
          ...itemsOf(entry.get('nodes', true)),
          ...keysOf(entry.get('ppm', true)),
        ]
      : itemsOf(entry);
  const names = [
    ...[at('network', 'links'), at('network', 'hears'), at('faults')].flatMap(itemsOf).flatMap(namesIn),
    ...[at('boards', 'nodes'), at('network', 'positions')].flatMap(keysOf),
  ];
  for (const name of names) {
    if (isScalar(name) && typeof name.value !== 'string' && name.source) name.value = name.source;
  }
}
