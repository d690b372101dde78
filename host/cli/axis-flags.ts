import { InputError } from '../io/input/input-error.js';
import { quote } from '../io/text/suggest.js';
import { type Axis, MAX_POINTS } from '../sweep/plan.js';
import { assignmentsOf, isName, parseValue, type ScenarioFlags } from './scenario-flags.js';

function range(text: string, origin: string): number[] {
  const bounds = text.split(':').map((part) => parseValue(part.trim()));
  if (bounds.length !== 3 || !bounds.every(Number.isFinite)) {
    throw new InputError(`${origin}: ${quote(text)} is no range. Use FROM:TO:STEP, such as 0.1:0.9:0.1.`);
  }
  const [first, last, step] = bounds as number[];
  if (last < first) throw new InputError(`${origin}: ${text} runs backward. Put the lower end first.`);
  if (step <= 0) throw new InputError(`${origin}: ${text} never moves forward. Use a step above 0.`);
  // Decimal steps are inexact in binary, which must neither lose the last value nor show in the others.
  const count = Math.floor((last - first) / step + 1e-9) + 1;
  if (count > MAX_POINTS)
    throw new InputError(`${origin}: ${text} has more than ${MAX_POINTS} values. Use a larger step.`);
  return Array.from({ length: count }, (_, index) => Number((first + index * step).toPrecision(14)));
}

/** Commas inside square brackets, or anywhere in a JSON value, belong to one item. */
function itemsOf(text: string): string[] {
  const [pieces, items]: string[][] = [text.split(/,(?![^[]*\])/), []];
  while (pieces.length > 0) {
    const isWhole = (_: string, last: number): boolean => {
      const joined = pieces.slice(0, last + 1).join();
      return parseValue(joined) !== joined;
    };
    const last = /^\s*[[{"]/.test(pieces[0]) ? pieces.findIndex(isWhole) : 0;
    items.push(pieces.splice(0, Math.max(0, last) + 1).join());
  }
  return items;
}

/** A list of values and ranges. */
export function parseValues(text: string, origin: string): unknown[] {
  return itemsOf(text).flatMap((untrimmed) => {
    const item = untrimmed.trim();
    if (item === '')
      throw new InputError(`${origin}: a value is empty. Use a list such as 1,2,4 or a range such as 1:9:2.`);
    return /^[-+.\d]*:/.test(item) ? range(item, origin) : [parseValue(item)];
  });
}

export function axesOf(flags: ScenarioFlags): Axis[] {
  return assignmentsOf(flags).map(({ key, text, origin }) => ({
    key,
    values: isName(key) ? text.split(',') : parseValues(text, origin),
    origin,
  }));
}
