import { quote } from '../text/suggest.js';
import { InputError } from './input-error.js';

const PLAIN = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
/** It is one number with a decimal mark, and another with a mark between thousands. */
const TWO_FACED = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED = /^[-+]?[1-9]\d{0,2}(?:([.,' ])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d+)?$/;

/** Reads the numbers of one file, whose decimal mark shows only from all of them together. */
export class NumberReader {
  private readonly certain = new Set<string>();
  private readonly doubts = new Map<string, string>();

  /** `usualMarks` are taken where nothing in the file says otherwise. */
  constructor(private readonly usualMarks: string = '.') {}

  /** Gives NaN for what is no number. */
  read(written: string, place: () => string): number {
    const text = written.replace('−', '-').replace(/[\u00a0\u202f]/g, ' ');
    const mark = /[.,](?=[^.,]*$)/.exec(text)?.[0];
    const isGrouped = !TWO_FACED.test(text) && GROUPED.exec(text);
    const plain = (isGrouped ? text.replaceAll(isGrouped[1], '') : text).replace(',', '.');
    if (!PLAIN.test(plain)) return Number.NaN;
    if (mark && TWO_FACED.test(text)) {
      if (!this.doubts.has(mark)) this.doubts.set(mark, `${place()}: ${quote(written)}`);
    } else if (mark && plain.includes('.')) {
      this.certain.add(mark);
    }
    return Number(plain);
  }

  /** Throws if a mark that was taken for a decimal one may stand between thousands. */
  finish(): void {
    for (const [mark, example] of this.doubts) {
      const isUnopposed = this.certain.size === 0 && this.doubts.size === 1 && this.usualMarks.includes(mark);
      if (this.certain.has(mark) || isUnopposed) continue;
      throw new InputError(
        `${example} is ambiguous: its "${mark}" may mark decimals or thousands. Save numbers with no thousands mark, and with a decimal point.`,
      );
    }
  }
}
