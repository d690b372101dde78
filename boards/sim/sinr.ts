// What a listener makes of the powers that reach it.

import type { Adjacency } from '../../hal/runtime/adjacency.js';
import { type Air, IDLE, type Medium, type Signals, UNKNOWN_SOURCE } from '../../hal/runtime/air.js';
import { milliwatts, type PathLoss } from './path-loss.js';
import type { PowerEstimates } from './power-estimates.js';

abstract class SinrMedium implements Medium {
  // By listener, in milliwatts.
  protected readonly total: Float64Array;
  protected readonly best: Float64Array;
  protected readonly bestSender: Int32Array;
  protected readonly noise: number;
  protected readonly capture: number;
  protected readonly carrier: number;
  protected readonly decodable: number;
  protected readonly sensible: number;

  constructor(protected readonly paths: PathLoss) {
    const { model, decodeLevel, senseLevel, positions } = paths;
    this.total = new Float64Array(positions.length);
    this.best = this.total.slice();
    this.bestSender = new Int32Array(positions.length);
    this.noise = milliwatts(model.noise);
    this.capture = milliwatts(model.capture);
    this.carrier = milliwatts(model.carrierSense);
    this.decodable = milliwatts(decodeLevel);
    this.sensible = milliwatts(senseLevel);
  }

  abstract carry(air: Air, signals: Signals): undefined;

  protected add(node: number, sender: number, power: number): void {
    this.total[node] += power;
    if (power <= this.best[node]) return;
    this.best[node] = power;
    this.bestSender[node] = sender;
  }

  protected report(node: number, signals: Signals): void {
    const signal = this.best[node];
    const total = this.total[node];
    if (signal >= this.decodable && signal >= this.capture * (this.noise + total - signal))
      signals.reach(node, this.bestSender[node]);
    else if (total >= this.carrier)
      signals.disturb(node, signal >= this.sensible ? this.bestSender[node] : UNKNOWN_SOURCE);
  }
}

/** Up to here, inserting each beats a call of `sort`. */
const FEW_SENDERS = 32;

/** Sums round differently in another order. */
function sendersInOrder({ senders, senderCount }: Air): number[] {
  if (senderCount > FEW_SENDERS) return Array.from(senders.slice(0, senderCount).sort());
  const sorted: number[] = [];
  for (let index = 0; index < senderCount; index++) {
    let place = index;
    for (; place > 0 && sorted[place - 1] > senders[index]; place--) sorted[place] = sorted[place - 1];
    sorted[place] = senders[index];
  }
  return sorted;
}

/**
 * Adds up the power of all senders at each listener, however far away they are. It adds estimates, and goes back to
 * the true powers for a listener whose fate their error could change. So the outcome is that of the true powers.
 */
export class ExactSinr extends SinrMedium {
  constructor(
    paths: PathLoss,
    private readonly estimates: PowerEstimates,
  ) {
    super(paths);
  }

  carry(air: Air, signals: Signals): undefined {
    if (air.senderCount === 0) return;
    const { total, best } = this;
    const senders = sendersInOrder(air);
    for (const sender of senders) this.addEstimates(sender, signals);
    const silent = Math.min(this.carrier, this.decodable) / this.estimates.slack;
    for (let node = 0; node < total.length; node++) {
      if (total[node] >= silent && air.observed[node] === IDLE) {
        if (!this.isClear(node)) this.addTruePowers(node, senders, signals);
        this.report(node, signals);
      }
      total[node] = best[node] = 0;
    }
  }

  private addEstimates(sender: number, signals: Signals): void {
    const powers = this.estimates.from(sender);
    if (!signals.mayBlock?.(sender))
      for (let node = 0; node < powers.length; node++) this.add(node, sender, powers[node]);
    else
      for (let node = 0; node < powers.length; node++)
        if (!signals.blocks?.(node, sender)) this.add(node, sender, powers[node]);
  }

  /** Whether every comparison of `report`, and the choice of the strongest sender, stands whatever the errors. */
  private isClear(node: number): boolean {
    const signal = this.best[node];
    const total = this.total[node];
    if (this.isNear(signal, this.decodable) || this.isNear(signal, this.sensible) || this.isNear(total, this.carrier))
      return false;
    if (signal < this.sensible) return true;
    const rest = total - signal;
    return rest * this.estimates.slack < signal && !this.isNear(signal, this.capture * (this.noise + rest));
  }

  private isNear(one: number, other: number): boolean {
    const { slack } = this.estimates;
    return one <= other * slack && other <= one * slack;
  }

  private addTruePowers(node: number, senders: readonly number[], signals: Signals): void {
    this.total[node] = this.best[node] = 0;
    for (const sender of senders)
      if (!signals.blocks?.(node, sender)) this.add(node, sender, milliwatts(this.paths.level(sender, node)));
  }
}

/** The signals that are not below the floor: by sender, the nodes that they reach, and the power at each. */
export interface Surround extends Adjacency {
  readonly powers: Float64Array;
}

/** Adds up only the signals that are not below a floor, so a frame costs the same in a network of any size. */
export class FlooredSinr extends SinrMedium {
  private readonly touched: Int32Array;

  constructor(
    paths: PathLoss,
    private readonly surround: Surround,
  ) {
    super(paths);
    this.touched = new Int32Array(paths.positions.length);
  }

  carry(air: Air, signals: Signals): undefined {
    const { total, best, touched } = this;
    const { starts, items, powers } = this.surround;
    let count = 0;
    for (const sender of sendersInOrder(air)) {
      const mayBlock = signals.mayBlock?.(sender) === true;
      for (let edge = starts[sender], end = starts[sender + 1]; edge < end; edge++) {
        const node = items[edge];
        if (mayBlock && signals.blocks?.(node, sender)) continue;
        if (total[node] === 0) touched[count++] = node;
        this.add(node, sender, powers[edge]);
      }
    }
    const silent = Math.min(this.carrier, this.decodable);
    for (let index = 0; index < count; index++) {
      const node = touched[index];
      if (total[node] >= silent && air.observed[node] === IDLE) this.report(node, signals);
      total[node] = best[node] = 0;
    }
  }
}
