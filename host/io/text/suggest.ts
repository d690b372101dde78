import { closest, distance } from 'fastest-levenshtein';

export function listOf(words: readonly string[], conjunction: 'and' | 'or' = 'or'): string {
  return words.length < 2 ? words.join('') : `${words.slice(0, -1).join(', ')} ${conjunction} ${words.at(-1)}`;
}

/** The first few of a list that may be long. */
export function someOf(words: readonly string[], most: number = 10): string {
  return listOf(words.length > most ? [...words.slice(0, most), `${words.length - most} more`] : words, 'and');
}

/** "Did you mean …? " if one of `known` is near enough to be what was meant, and otherwise nothing. */
export function didYouMean(word: string, known: readonly string[]): string {
  if (known.length === 0) return '';
  const typed = word.slice(0, 100).toLowerCase();
  const folded = known.map((candidate) => candidate.toLowerCase());
  const nearest = folded.find((name) => typed.length > 2 && name.startsWith(typed)) ?? closest(typed, folded);
  const isNear = nearest.startsWith(typed) || distance(typed, nearest) <= Math.max(2, typed.length / 2);
  return isNear ? `Did you mean ${quote(known[folded.indexOf(nearest)])}? ` : '';
}

/** Escapes control characters, so that users' text cannot steer a terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

export function quote(text: string): string {
  return `"${printable(text.length > 80 ? `${text.slice(0, 80)}…` : text)}"`;
}
