import { printable } from '../../io/text/suggest.js';

/** The test kit has no summary in which a warning could stand, so it prints each where a test runner shows it. */
export function announce(warnings: readonly string[]): void {
  for (const warning of warnings) console.warn(printable(`minislot: warning: ${warning}`));
}
