/** One value for all links, or one for each. Firmware is given the entries of its own links only. */
export type PerLink = number | readonly number[];

/** A setting of a MAC. The host checks what users write against it, so firmware can trust the value. */
export type OptionSpec =
  | { readonly type: 'integer' | 'number'; readonly default: number; readonly min: number; readonly max: number }
  | { readonly type: 'flag'; readonly default: boolean }
  | { readonly type: 'choice'; readonly default: string; readonly choices: readonly string[] }
  | { readonly type: 'list'; readonly default: readonly number[]; readonly min: number; readonly max: number }
  | { readonly type: 'perLink'; readonly default: undefined; readonly min: number; readonly max: number };

export type OptionSpecs = Readonly<Record<string, OptionSpec>>;

type ValueOf<Spec extends OptionSpec> = Spec extends { readonly choices: readonly (infer Choice)[] }
  ? Choice
  : Spec extends { readonly type: 'perLink' }
    ? PerLink | undefined
    : Spec extends { readonly type: 'flag' }
      ? boolean
      : Spec extends { readonly type: 'list' }
        ? readonly number[]
        : number;

export type Options<Specs extends OptionSpecs = OptionSpecs> = { readonly [Name in keyof Specs]: ValueOf<Specs[Name]> };
