/** Something that the user gave cannot be used. The message names the place, the cause and the remedy. */
export class InputError extends Error {
  override readonly name = 'InputError';
}
