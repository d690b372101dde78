import { SaxesParser } from 'saxes';
import { InputError } from './input-error.js';
import { LIMITS, pastLimit } from './limits.js';
import { readText } from './text-file.js';

export interface XmlElement {
  readonly name: string;
  readonly line: number;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: XmlElement[];
  text: string;
}

const MAX_ELEMENTS = 1_000_000;
const MAX_TEXT = 1000;

/** The root element, without those that are `skipped`. Entities are never declared, and nothing is fetched. */
export async function readXml(path: string, skipped: ReadonlySet<string>): Promise<XmlElement | undefined> {
  const parser = new SaxesParser();
  const refuse = (causeAndRemedy: string): never => {
    throw new InputError(`${path}:${parser.line}: ${causeAndRemedy}`);
  };
  const document: XmlElement = { name: '', line: 0, attributes: {}, children: [], text: '' };
  const open: (XmlElement | undefined)[] = [document];
  let count = 0;
  const addText = (text: string): void => {
    const element = open.at(-1);
    if (element && element.text.length < MAX_TEXT) element.text += text.trim();
  };
  parser.on('error', ({ message }) =>
    refuse(`not valid XML: ${message.replace(/^[\d:]+ |\.$/g, '')}. Check the tags here and just before.`),
  );
  parser.on(
    'doctype',
    (text) =>
      /<!ENTITY/.test(text) && refuse('it declares entities, and the limit for those is 0. Remove the DOCTYPE.'),
  );
  parser.on('opentag', ({ name, attributes }) => {
    const parent = open.at(-1);
    const element =
      parent && !skipped.has(name) ? { name, line: parser.line, attributes, children: [], text: '' } : undefined;
    if (element) parent?.children.push(element);
    if (open.push(element) > LIMITS.nesting)
      refuse(pastLimit(LIMITS.nesting, 'levels of nesting', 'Check the tags.').message);
    if (element && ++count > MAX_ELEMENTS) refuse(pastLimit(MAX_ELEMENTS, 'elements').message);
  });
  parser.on('closetag', () => open.pop());
  parser.on('text', addText);
  parser.on('cdata', addText);
  let isFirst = true;
  for await (const piece of readText(path, LIMITS.xmlBytes)) {
    // Blank lines before the declaration are an error in XML, and harmless.
    parser.write(isFirst ? piece.replace(/^(\s+)<\?xml.*?\?>/, '$1') : piece);
    isFirst = false;
  }
  parser.close();
  return document.children[0];
}
