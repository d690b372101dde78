import { quote } from '../text/suggest.js';
import { InputError } from './input-error.js';

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const TIME =
  /(?:^|[T\s,_]+)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([ap]m)?\s*(?:Z|UTC|GMT)?(?:([-+])(\d\d):?(\d\d)?)?$/i;
const DAY_MS = 86_400_000;

function dayOf(year: number, month: number, day: number): number {
  const date = new Date(Date.UTC(year < 100 ? 2000 + year : year, month - 1, day));
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() : Number.NaN;
}

function daysOf(text: string): number[] {
  const words =
    text
      .toLowerCase()
      .replace(/^(mon|tue|wed|thu|fri|sat|sun)\w*/, '')
      .match(/\d+|[a-z]+/g) ?? [];
  const month = MONTHS.findIndex((name) => words.some((word) => word.startsWith(name))) + 1;
  const digits = words.filter((word) => /\d/.test(word));
  const [a, b, c] = digits.map(Number);
  const isYearFirst = digits[0]?.length === 4;
  if (month > 0) return digits.length === 2 ? [isYearFirst ? dayOf(a, month, b) : dayOf(b, month, a)] : [];
  if (words.length !== 3) return [];
  if (isYearFirst) return [dayOf(a, b, c)];
  return text.includes('.') ? [dayOf(c, b, a)] : [dayOf(c, b, a), dayOf(c, a, b)];
}

/** Milliseconds if the day comes first, and if the month does. A reading that is impossible is NaN. */
export function parseDate(text: string): [dayFirst: number, monthFirst: number] {
  const time = TIME.exec(text);
  const [, hours = '0', minutes = '0', seconds = '0', half, sign, zoneHours = '0', zoneMinutes = '0'] = time ?? [];
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const zone = (sign === '-' ? -1 : 1) * (60 * Number(zoneHours) + Number(zoneMinutes));
  const second = Number(seconds.replace(',', '.'));
  const isTime = hour < 24 && Number(minutes) < 60 && second < 61;
  const ms = isTime ? 1000 * (60 * (60 * hour + Number(minutes) - zone) + second) : Number.NaN;
  const [dayFirst = Number.NaN, monthFirst = dayFirst] = daysOf(text.slice(0, time?.index));
  return [dayFirst + ms, monthFirst + ms];
}

/** Reads the dates of one file, in which the order of day and month shows only from all of them together. */
export class DateReader {
  private readonly readings: [number[], number[]] = [[], []];
  private latest = '';
  private doubt = '';

  /** Returns the place of the date in what `finish` gives. */
  read(text: string, place: () => string): number {
    const { readings } = this;
    if (text !== this.latest || text === '') {
      const both = parseDate(text);
      if (both.every(Number.isNaN))
        throw new InputError(`${place()}: ${quote(text)} is no date. Write it as 2024-01-31 16:30:00.`);
      if (both[0] !== both[1]) this.doubt ||= `${place()}: ${quote(text)}`;
      for (const order of [0, 1]) readings[order].push(both[order]);
      this.latest = text;
    }
    return readings[0].length - 1;
  }

  /** Microseconds from the earliest date. `nearMs` is a time that the dates are known to begin near. */
  finish(nearMs: number = Number.NaN): number[] {
    const possible = this.readings
      .filter((times) => !times.some(Number.isNaN))
      .map((times) => {
        const first = times.reduce((least, time) => Math.min(least, time), Number.POSITIVE_INFINITY);
        return { first, offsets: times.map((time) => Math.round(1000 * (time - first))) };
      });
    const near = possible.filter(({ first }) => Math.abs(first - nearMs) < DAY_MS);
    const [one, other = one] = near.length > 0 ? near : possible;
    if (one?.offsets.every((offset, index) => offset === other.offsets[index])) return one.offsets;
    throw new InputError(
      `${this.doubt} is ambiguous: the file does not show whether day or month comes first. Write dates as 2024-01-31.`,
    );
  }
}
