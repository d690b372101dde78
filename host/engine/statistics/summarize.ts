import { defer, map, type OperatorFunction, reduce, tap } from 'rxjs';
import type { Scenario } from '../../scenario/scenario.js';
import type { Slot } from '../slot.js';
import { interval95, jainFairness, sum } from './estimates.js';
import { delayOf } from './flow-tally.js';
import type { LinkResult, RunResult } from './result.js';
import { type Checkpoint, Tally } from './tally.js';

/** Emits one result when the slots end. Ending them early, as with `takeUntil`, gives the result so far. */
export function summarize(scenario: Scenario): OperatorFunction<Slot, RunResult> {
  return (slots) =>
    defer(() => {
      const startedAt = performance.now();
      return slots.pipe(
        tallied(scenario),
        map((tally) => resultOf(scenario, tally, (performance.now() - startedAt) / 1000)),
      );
    });
}

/** @internal */
export function tallied({ links, flows }: Scenario): OperatorFunction<Slot, Tally> {
  return (slots) =>
    defer(() =>
      slots.pipe(
        reduce((tally: Tally, slot) => {
          tally.add(slot);
          return tally;
        }, new Tally(links.length, flows.length)),
        tap((tally) => tally.endRun()),
      ),
    );
}

/** @internal */
export function resultOf(scenario: Scenario, tally: Tally, seconds: number): RunResult {
  const { delays, counters } = tally;
  const slots = Math.max(1, tally.slots);
  const runs = Math.max(1, tally.checkpoints.length);
  const links = scenario.links.map(
    ({ from, to }, link): LinkResult => ({
      from,
      to,
      offered: tally.arrived[link] / slots,
      meanQueue: tally.queueArea[link] / slots,
      throughput: tally.acknowledged[link] / slots,
      activeShare: tally.activeSlots[link] / slots,
    }),
  );
  const acknowledged = sum(tally.acknowledged);
  const queued = sum(tally.finalQueues);
  const slotMs = scenario.slotUs / 1000;
  return {
    scenario: describe(scenario),
    slotsRun: tally.slots,
    interrupted: tally.slots < scenario.slots * scenario.runs,
    meanQueue: sum(tally.queueArea) / slots / links.length,
    finalQueue: queued / runs / links.length,
    throughput: acknowledged / slots,
    arrived: sum(tally.arrived),
    acknowledged,
    dropped: tally.dropped,
    queued,
    delivered: tally.delivered,
    ...(tally.unreceived > 0 && { unreceived: tally.unreceived }),
    ...(tally.givenUp > 0 && { givenUp: tally.givenUp }),
    ...(counters.length > 0 && { counters: totalsOf(counters) }),
    ...(tally.broken.size > 0 && { brokenInvariants: [...tally.broken.values()] }),
    conflictSlots: tally.conflictSlots,
    frames: tally.frames,
    efficiency: scenario.timing.efficiency,
    goodputKbps: (8 * scenario.traffic.payloadBytes * acknowledged) / slots / slotMs,
    slotMs,
    delay: delayOf(delays, 1),
    delayMs: delayOf(delays, slotMs),
    untimed: acknowledged - delays.count,
    fairness: jainFairness(links.filter((link) => link.offered > 0).map((link) => link.throughput)),
    interval95: intervalsOf(scenario, tally.checkpoints),
    growing: isGrowing(tally),
    links,
    ...(scenario.flows.length > 0 && tally.flows.result(scenario)),
    ...(scenario.energy && {
      energy: tally.energy.result(scenario.nodes, scenario.energy, slots * scenario.slotUs, runs),
    }),
    ...(tally.boards && { boards: tally.boards }),
    timing: { seconds, slotsPerSecond: tally.slots / seconds, framesPerSecond: tally.frames / seconds },
  };
}

function totalsOf(byRun: Tally['counters']): Record<string, number> {
  return Object.fromEntries(Object.keys(byRun[0]).map((name) => [name, sum(byRun.map((counts) => counts[name]))]));
}

function describe(scenario: Scenario): RunResult['scenario'] {
  const { networkName, nodes, mac, options, level, traffic, channel, phy, slots, runs, seed } = scenario;
  const { pattern, load, queueLimit, perSecond } = traffic;
  return {
    network: networkName,
    nodes: nodes.length,
    mac: { name: mac.name, ...options },
    level,
    traffic: { pattern, load, queueLimit, ...(perSecond !== undefined && { perSecond }) },
    channel,
    phy,
    slots,
    runs,
    seed,
  };
}

function intervalsOf({ slots, links }: Scenario, checkpoints: readonly Checkpoint[]): RunResult['interval95'] {
  const inEachRun = (key: keyof Checkpoint): number[] =>
    checkpoints
      .map((checkpoint, run) => checkpoint[key] - (checkpoints[run - 1]?.[key] ?? 0))
      .filter((_, run) => checkpoints[run].slots - (checkpoints[run - 1]?.slots ?? 0) === slots);
  const meanQueue = interval95(inEachRun('queueArea').map((area) => area / slots / links.length));
  const throughput = interval95(inEachRun('acknowledged').map((count) => count / slots));
  const timed = inEachRun('timed');
  const meanDelays = inEachRun('delaySum').map((total, run) => total / timed[run]);
  return (
    meanQueue && throughput && { meanQueue, throughput, meanDelay: interval95(meanDelays.filter(Number.isFinite)) }
  );
}

/**
 * @internal A queue that grows steadily ends at twice its mean, and a settled one near it. The end must also stand
 * clear of the noise in the arrivals, which is about their square root. One link can grow unseen in the
 * total, so each is judged too, more strictly because a single queue swings more.
 */
export function isGrowing(tally: Tally): boolean {
  const { finalQueues, queueArea, arrived } = tally;
  const [slots, runs] = [tally.slots, tally.checkpoints.length].map((count) => Math.max(1, count));
  const grows = (final: number, area: number, arrivals: number, factor: number, noise: number): boolean =>
    final / runs > (factor * area) / slots && final / runs > noise * Math.sqrt(arrivals / runs);
  return (
    grows(sum(finalQueues), sum(queueArea), sum(arrived), 1.35, 2) ||
    finalQueues.some((final, link) => grows(final, queueArea[link], arrived[link], 1.75, 8))
  );
}
