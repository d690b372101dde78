// The YAML reader takes over a kilobyte for each list. A large network is mostly short ones, such as [1, 2], so in a
// large file each of those passes through it as a single value.
import { CST, type Document, Lexer, visit } from 'yaml';

const LARGE_BYTES = 100_000;
/** Numbers as JavaScript writes them, and words: those mean the same as names and as values. */
const ITEM = String.raw`(?:0|-?[1-9]\d{0,14}|(?!(?:true|false|null)\b)[a-z_]\w*)`;
const SHORT_LIST = new RegExp(String.raw`^\[ *${ITEM}(?: *, *${ITEM}){1,2} *\]$`, 'i');
const MOST_LEXEMES = 16;

export function* lexemesOf(text: string): Generator<string> {
  let held: string[] = [];
  for (const lexeme of new Lexer().lex(text)) {
    if (lexeme === '[' || held.length === MOST_LEXEMES) yield* held.splice(0);
    if (held.length > 0 || (lexeme === '[' && text.length > LARGE_BYTES)) held.push(lexeme);
    else yield lexeme;
    if (lexeme !== ']' || held.length === 0) continue;
    const source = held.filter((one) => one !== CST.SCALAR).join('');
    yield* SHORT_LIST.test(source) ? [CST.SCALAR, source] : held;
    held = [];
  }
  yield* held;
}

/** No other plain value can begin with a bracket. */
export function restoreShortLists(document: Document): void {
  visit(document, {
    Scalar(_, scalar): void {
      if (scalar.type !== 'PLAIN' || !scalar.source?.startsWith('[')) return;
      scalar.value = scalar.source.match(/[-\w]+/g)?.map((item) => (/^[-\d]/.test(item) ? Number(item) : item));
    },
  });
}
