import {
  Composer,
  type CST,
  type Document,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  Parser,
  visit,
  type YAMLError,
} from 'yaml';
import { type Draft, draftOf, type Path, placeOf } from '../io/input/draft.js';
import { InputError } from '../io/input/input-error.js';
import { checkHeapFor, LIMITS, megabytes, pastLimit } from '../io/input/limits.js';
import { printable, quote } from '../io/text/suggest.js';
import { lexemesOf, restoreShortLists } from './yaml-lexemes.js';

const REMEDIES: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'Indent with spaces.',
};

/** Reads YAML, and so JSON too. */
export function parseDraft(text: string, file: string): Draft {
  if (text.length > LIMITS.yamlBytes) return parseLargeJson(text, file);
  const lineCounter = new LineCounter();
  const lineOf = (offset: number): string => {
    const { line, col } = lineCounter.linePos(offset);
    return `${file}:${line}:${col}`;
  };
  // The library's own search for repeated keys is quadratic, and would take the names 1 and 01 for the same.
  const composer = new Composer({ prettyErrors: false, merge: true, logLevel: 'silent', uniqueKeys: false });
  const [document, second] = composer.compose(tokensOf(text, lineCounter, lineOf), true, text.length);
  const invalid = (offset: number, cause: string, remedy?: string): never => {
    const advice = pastingSlip(text) ?? remedy ?? 'Check the brackets, quotes and indentation here and just before.';
    throw new InputError(`${lineOf(offset)}: not valid YAML or JSON. ${printable(cause)}. ${advice}`);
  };
  for (const { pos, message, code } of document.errors) invalid(pos[0], message, REMEDIES[code]);
  if (second) invalid(second.range[0], 'A second document begins here', 'Put one scenario in a file.');
  keepNamesAsWritten(document);
  visit(document, {
    Map(_, { items }): void {
      const keys = new Set<string>();
      for (const { key, value } of items) {
        if (!isScalar(key)) continue;
        const name = String(key.value).normalize();
        if (keys.has(name))
          invalid(key.range?.[0] ?? 0, `The key ${quote(name)} is given twice`, 'Keep one of the two.');
        keys.add(name);
        const isDecimal =
          isScalar(value) &&
          value.type === 'PLAIN' &&
          DECIMAL_COMMA.test(String(value.value)) &&
          !TEXT_KEYS.includes(name);
        if (isDecimal) value.value = Number(String(value.value).replace(',', '.'));
      }
    },
  });
  keepOrderOfPositions(document);
  restoreShortLists(document);
  try {
    return {
      data: document.toJS({ maxAliasCount: LIMITS.aliases }),
      locate: (path) => placeOf(lineOf(offsetOf(document, path)), path),
    };
  } catch (cause) {
    const { message } = cause as Error;
    const refusal = /Excessive alias/.test(message)
      ? pastLimit(LIMITS.aliases, 'uses of aliases', '').message
      : `${printable(message)}. `;
    throw new InputError(`${file}: ${refusal}Write the values out, without aliases.`);
  }
}

/** Measured, with the document that is made of them. */
const BYTES_FOR_LEXEME = 260;

/** Such as 0,5, but not 1,000, which may be a thousand. */
const DECIMAL_COMMA = /^-?(?![1-9]\d{0,2},\d{3}$)\d+,\d+$/;
const TEXT_KEYS = ['from', 'to', 'node', 'file', 'sink'];

function* tokensOf(text: string, lines: LineCounter, lineOf: (offset: number) => string): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  let count = 0;
  for (const lexeme of lexemesOf(text)) {
    if (++count % 50_000 === 0)
      checkHeapFor(BYTES_FOR_LEXEME * count, `${lineOf(parser.offset)}: reading this much YAML`, 'Write JSON or CSV');
    yield* parser.next(lexeme);
    if (parser.stack.length <= LIMITS.nesting) continue;
    throw new InputError(
      `${lineOf(parser.offset)}: ${pastLimit(LIMITS.nesting, 'levels of nesting', 'Check the brackets.').message}`,
    );
  }
  yield* parser.end();
}

/** The YAML reader needs a hundred times a file's size in memory. This way is lean, but knows no line numbers. */
function parseLargeJson(text: string, file: string): Draft {
  try {
    return draftOf(JSON.parse(text), file);
  } catch (cause) {
    const reason = text.trimStart().startsWith('{')
      ? `, and not valid JSON (${printable((cause as Error).message)})`
      : '';
    throw new InputError(
      `${file}: larger than the limit of ${megabytes(LIMITS.yamlBytes)} for YAML${reason}. Put the network in a CSV file, or write JSON.`,
    );
  }
}

/** An object puts keys such as 3 and 1 in rising order, which would change the direction of links. */
function keepOrderOfPositions(document: Document): void {
  const positions = document.getIn(['network', 'positions'], true);
  if (!isMap(positions) || document.hasIn(['network', 'nodes'])) return;
  document.setIn(
    ['network', 'nodes'],
    positions.items.map(({ key }) => String(isScalar(key) ? key.value : key)),
  );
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
    at('traffic', 'sink'),
    ...itemsOf(at('network', 'nodes')),
    ...[at('network', 'links'), at('network', 'hears'), at('network', 'delivery'), at('faults'), at('traffic', 'flows')]
      .flatMap(itemsOf)
      .flatMap(namesIn),
    ...[at('boards', 'nodes'), at('network', 'positions')].flatMap(keysOf),
  ];
  for (const name of names) {
    if (isScalar(name) && typeof name.value !== 'string' && name.source) name.value = name.source;
  }
}
