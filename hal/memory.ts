/** `kept` cells last from slot to slot; `slot` cells return to their initial value when a slot begins. */
export type Lifetime = 'kept' | 'slot';

export interface Cell<Value extends boolean | number = boolean | number> {
  readonly lifetime: Lifetime;
  readonly initial: Value;
}

export type MemorySpec = Readonly<Record<string, Cell>>;

/** What firmware reads and writes: `memory.AS = false`. */
export type Memory<Spec extends MemorySpec = MemorySpec> = { -readonly [Name in keyof Spec]: Spec[Name]['initial'] };

export function bit(lifetime: Lifetime, initial: boolean = false): Cell<boolean> {
  return { lifetime, initial };
}

/** A signed 32-bit integer. */
export function word(lifetime: Lifetime, initial: number = 0): Cell<number> {
  return { lifetime, initial };
}
