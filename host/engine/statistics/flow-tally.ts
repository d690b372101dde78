import type { Scenario } from '../../scenario/scenario.js';
import type { FlowEvents } from '../slot.js';
import { Histogram } from './histogram.js';
import type { Delay, EndToEnd, RunResult } from './result.js';

export function delayOf(delays: Histogram, unit: number): Delay | null {
  if (delays.count === 0) return null;
  return { mean: unit * delays.mean, p50: unit * delays.quantile(0.5), p99: unit * delays.quantile(0.99) };
}

/** The packets of one flow, or of all. */
class Fates {
  generated = 0;
  readonly delays: Histogram;
  private readonly lostOn = new Map<number, { fullQueue: number; firmware: number }>();

  constructor(isSparse: boolean) {
    this.delays = new Histogram(isSparse);
  }

  lose({ link, byFirmware }: FlowEvents['lost'][number]): void {
    const counts = this.lostOn.get(link) ?? { fullQueue: 0, firmware: 0 };
    counts[byFirmware ? 'firmware' : 'fullQueue']++;
    this.lostOn.set(link, counts);
  }

  merge(other: Fates): void {
    this.generated += other.generated;
    this.delays.merge(other.delays);
    for (const [link, more] of other.lostOn) {
      const { fullQueue = 0, firmware = 0 } = this.lostOn.get(link) ?? {};
      this.lostOn.set(link, { fullQueue: fullQueue + more.fullQueue, firmware: firmware + more.firmware });
    }
  }

  result({ links, slotUs }: Scenario): EndToEnd {
    const { generated, delays } = this;
    const lostAt = [...this.lostOn].sort(([a], [b]) => a - b).map(([link, counts]) => ({ ...links[link], ...counts }));
    const [fullQueue, firmware] = (['fullQueue', 'firmware'] as const).map((cause) =>
      lostAt.reduce((total, place) => total + place[cause], 0),
    );
    return {
      generated,
      delivered: delays.count,
      lost: fullQueue + firmware,
      inFlight: generated - delays.count - fullQueue - firmware,
      deliveryRatio: generated > 0 ? delays.count / generated : null,
      delay: delayOf(delays, 1),
      delayMs: delayOf(delays, slotUs / 1000),
      lostTo: { fullQueue, firmware },
      lostAt,
    };
  }
}

export class FlowTally {
  private readonly all: Fates;
  private readonly byFlow: readonly Fates[];

  constructor(flowCount: number) {
    this.all = new Fates(flowCount === 0);
    this.byFlow = Array.from({ length: flowCount }, () => new Fates(true));
  }

  add({ generated, delivered, lost }: FlowEvents): void {
    const { all, byFlow } = this;
    all.generated += generated.length;
    for (const flow of generated) byFlow[flow].generated++;
    for (const { flow, delay } of delivered) {
      all.delays.add(delay);
      byFlow[flow].delays.add(delay);
    }
    for (const loss of lost) {
      all.lose(loss);
      byFlow[loss.flow].lose(loss);
    }
  }

  merge(other: FlowTally): void {
    this.all.merge(other.all);
    for (const [flow, fates] of this.byFlow.entries()) fates.merge(other.byFlow[flow]);
  }

  result(scenario: Scenario): Required<Pick<RunResult, 'endToEnd' | 'flows'>> {
    return {
      endToEnd: this.all.result(scenario),
      flows: scenario.flows.map((flow, index) => ({ ...flow, ...this.byFlow[index].result(scenario) })),
    };
  }
}
