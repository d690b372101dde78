import { type Air, IDLE, type Medium, type Signals, UNKNOWN_SOURCE } from '../../hal/runtime/air.js';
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
}

/** Shadowing is cut off here, in standard deviations, so that a radio's range has a bound. */
const SHADOW_LIMIT = 3;
/** Rows of powers are kept up to this many nodes, which takes 32 MB. */
const MAX_CACHED_NODES = 2048;

const milliwatts = (dBm: number): number => 10 ** (dBm / 10);

/** The level at which each node hears each other. It belongs to the site, so it is the same in every run of a seed. */
export class PathLoss {
  /** The weakest lone frame that is decoded, and the weakest that is noticed at all. */
  readonly decodeLevel: number;
  readonly senseLevel: number;
  private readonly key: number;
  private readonly rows: (Float64Array | undefined)[] = [];

  constructor(
    readonly positions: readonly Position[],
    readonly model: LogDistance,
    seed: number,
  ) {
    this.key = slotKeys({ seed, run: 0 }, Purpose.PROPAGATION)(-1);
    this.decodeLevel = Math.max(model.sensitivity, model.noise + model.capture);
    this.senseLevel = Math.min(this.decodeLevel, model.carrierSense);
  }

  /** No lone frame is noticed beyond this distance. */
  get reach(): number {
    const { power, lossAt1m, shadowing, exponent } = this.model;
    return 10 ** ((power - lossAt1m + SHADOW_LIMIT * shadowing - this.senseLevel) / (10 * exponent));
  }

  level(one: number, other: number): number {
    const { power, lossAt1m, exponent, shadowing } = this.model;
    const distance = Math.max(1, distanceBetween(this.positions[one], this.positions[other]));
    return power - lossAt1m - 10 * exponent * Math.log10(distance) + (shadowing && shadowing * this.shadow(one, other));
  }

  /** The power in milliwatts with which a sender arrives at each node. */
  powersFrom(sender: number): Float64Array {
    const { length } = this.positions;
    const row = this.rows[sender] ?? new Float64Array(length).map((_, node) => milliwatts(this.level(sender, node)));
    if (length <= MAX_CACHED_NODES) this.rows[sender] = row;
    return row;
  }

  /** A standard normal value, by Box and Muller. */
  private shadow(one: number, other: number): number {
    const key = subkey(this.key, (Math.min(one, other) << 16) | Math.max(one, other));
    const normal = Math.sqrt(-2 * Math.log(1 - toUnit(key))) * Math.cos(2 * Math.PI * toUnit(scramble(~key)));
    return Math.max(-SHADOW_LIMIT, Math.min(SHADOW_LIMIT, normal));
  }
}

/** Adds up the power of all senders at each listener, however far away they are. */
export class SinrMedium implements Medium {
  private readonly total: Float64Array;
  private readonly best: Float64Array;
  private readonly bestSender: Int32Array;

  constructor(private readonly paths: PathLoss) {
    this.total = new Float64Array(paths.positions.length);
    this.best = this.total.slice();
    this.bestSender = new Int32Array(this.total.length);
  }

  carry(air: Air, signals: Signals): undefined {
    const { total, best, bestSender } = this;
    const { model, decodeLevel, senseLevel } = this.paths;
    total.fill(0);
    best.fill(0);
    for (const sender of air.senders.slice(0, air.senderCount).sort()) {
      const powers = this.paths.powersFrom(sender);
      for (let node = 0; node < powers.length; node++) {
        if (signals.blocks?.(node, sender)) continue;
        total[node] += powers[node];
        if (powers[node] <= best[node]) continue;
        best[node] = powers[node];
        bestSender[node] = sender;
      }
    }
    const [noise, capture, carrier, decodable, sensible] = [
      model.noise,
      model.capture,
      model.carrierSense,
      decodeLevel,
      senseLevel,
    ].map(milliwatts);
    for (let node = 0; node < total.length; node++) {
      if (air.observed[node] !== IDLE) continue;
      const signal = best[node];
      if (signal >= decodable && signal >= capture * (noise + total[node] - signal))
        signals.reach(node, bestSender[node]);
      else if (total[node] >= carrier) signals.disturb(node, signal >= sensible ? bestSender[node] : UNKNOWN_SOURCE);
    }
  }
}
