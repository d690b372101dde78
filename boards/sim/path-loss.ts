import { Purpose, scramble, slotKeys, subkey, toUnit } from '../../hal/runtime/random.js';

/** In metres. */
export type Position = readonly [x: number, y: number, z: number];

export function distanceBetween(one: Position, other: Position): number {
  return Math.sqrt((one[0] - other[0]) ** 2 + (one[1] - other[1]) ** 2 + (one[2] - other[2]) ** 2);
}

/** Levels are in dBm, and ratios in dB. */
export interface LogDistance {
  readonly power: number;
  readonly lossAt1m: number;
  readonly exponent: number;
  /** The standard deviation of a fixed offset for each pair of nodes. */
  readonly shadowing: number;
  readonly sensitivity: number;
  readonly noise: number;
  /** The least SINR at which the strongest frame is decoded. */
  readonly capture: number;
  readonly carrierSense: number;
  /** A signal below this is ignored. Without it, none is. */
  readonly floor?: number;
}

/** Shadowing is cut off here, in standard deviations, so that a radio's range has a bound. */
export const SHADOW_LIMIT = 3;

export const milliwatts = (dBm: number): number => 10 ** (dBm / 10);

// By Box and Muller, these make a standard normal value of two uniform ones.
export const radiusOf = (uniform: number): number => Math.sqrt(-2 * Math.log(1 - uniform));
export const angleOf = (uniform: number): number => Math.cos(2 * Math.PI * uniform);

const decodeLevelOf = ({ sensitivity, noise, capture }: LogDistance): number => Math.max(sensitivity, noise + capture);
export const senseLevelOf = (model: LogDistance): number => Math.min(decodeLevelOf(model), model.carrierSense);

/** The level at which each node hears each other. It belongs to the site, so it is the same in every run of a seed. */
export class PathLoss {
  /** The weakest lone frame that is decoded, and the weakest that is noticed at all. */
  readonly decodeLevel: number;
  readonly senseLevel: number;
  private readonly key: number;

  constructor(
    readonly positions: readonly Position[],
    readonly model: LogDistance,
    seed: number,
  ) {
    this.key = slotKeys({ seed, run: 0 }, Purpose.PROPAGATION)(-1);
    this.decodeLevel = decodeLevelOf(model);
    this.senseLevel = senseLevelOf(model);
  }

  /** No signal arrives at that level beyond this distance. */
  reachOf(level: number): number {
    const { power, lossAt1m, shadowing, exponent } = this.model;
    return Math.max(1, 10 ** ((power - lossAt1m + SHADOW_LIMIT * shadowing - level) / (10 * exponent)));
  }

  level(one: number, other: number): number {
    const { shadowing } = this.model;
    const distance = Math.max(1, distanceBetween(this.positions[one], this.positions[other]));
    return this.levelAt(distance) + (shadowing && shadowing * this.shadow(one, other));
  }

  /** Before shadowing. */
  levelAt(distance: number): number {
    const { power, lossAt1m, exponent } = this.model;
    return power - lossAt1m - 10 * exponent * Math.log10(distance);
  }

  keyOf(one: number, other: number): number {
    return subkey(this.key, one < other ? (one << 16) | other : (other << 16) | one);
  }

  /** In standard deviations. */
  shadow(one: number, other: number): number {
    const key = this.keyOf(one, other);
    const normal = radiusOf(toUnit(key)) * angleOf(toUnit(scramble(~key)));
    return Math.max(-SHADOW_LIMIT, Math.min(SHADOW_LIMIT, normal));
  }
}
