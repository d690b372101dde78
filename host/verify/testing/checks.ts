// Each check plays all runs of a scenario, and throws with a timeline and the seed if it fails.

import { describeClash, linkText } from '../../engine/conflict-text.js';
import { refusedIn, type Slot } from '../../engine/slot.js';
import { sum } from '../../engine/statistics/estimates.js';
import { isGrowing } from '../../engine/statistics/summarize.js';
import { Tally } from '../../engine/statistics/tally.js';
import { MAX_COUNT, number } from '../../io/input/checks.js';
import { InputError } from '../../io/input/input-error.js';
import { figure, percent } from '../../io/text/format.js';
import { quote } from '../../io/text/suggest.js';
import type { Scenario } from '../../scenario/scenario.js';
import type { ScenarioInput } from '../../scenario/scenario-input.js';
import { linksOfRoute } from '../../scenario/traffic/routes.js';
import type { Verdict, VerifyOptions } from '../verdict.js';
import { formatVerdict } from '../verdict-text.js';
import { Verification } from '../verification.js';
import { checkOptions, checkShare, doubtOptions, limit, verifyOptionsOf } from './arguments.js';
import { asScenario, built, TestNetwork } from './test-network.js';
import { announce } from './warnings.js';

type Input = ScenarioInput | Scenario;

/** What went wrong, and on which links. */
type Failure = readonly [what: string, links: readonly number[]] | undefined;

interface Watch {
  onSlot?(slot: Slot): Failure;
  atEnd?(tally: Tally): Failure;
}

function watchRuns(input: Input, watchOf: (scenario: Scenario, network: TestNetwork) => Watch): void {
  const scenario = asScenario(input);
  for (let run = 0; run < scenario.runs; run++) {
    const network = new TestNetwork(scenario, run);
    const [tally, watch] = [new Tally(scenario.links.length, scenario.flows.length), watchOf(scenario, network)];
    let failure: Failure;
    while (!failure && network.slot < scenario.slots) {
      const slot = network.stepSlot();
      tally.add(slot);
      failure = watch.onSlot?.(slot);
    }
    tally.endRun();
    failure ??= watch.atEnd?.(tally);
    if (failure)
      throw network.failure(
        failure[0],
        failure[1].flatMap((link) => [scenario.links[link].from, scenario.links[link].to]),
      );
  }
}

function worst(values: ArrayLike<number>): number {
  return Array.from(values).reduce((best, value, index) => (value > values[best] ? index : best), 0);
}

export function assertNoConflicts(input: Input): void {
  watchRuns(input, (scenario, network) => ({
    onSlot({ index }: Slot): Failure {
      const found = network.clash && describeClash(scenario, network.clash);
      return found && [`In slot ${index}, ${found.text}`, found.pair];
    },
  }));
}

/** The MAC's invariants hold as each slot ends. Every other check sees to that too. */
export function assertInvariants(input: Input): void {
  watchRuns(input, ({ mac }) => {
    if (Object.keys(mac.firmware?.invariants ?? {}).length > 0) return {};
    throw new InputError(`${mac.name} has no invariants, so there is nothing to check. Add some to the MAC.`);
  });
}

/** On every link, at least `share` of the packets that arrive reach the receiver by the end. */
export function assertDelivery(input: Input, options: { readonly share?: number } = {}): void {
  const { share = 0.9 } = options;
  checkShare(share);
  doubtOptions('assertDelivery', options, { share: number(0, 1) });
  watchRuns(input, (scenario) => {
    const delivered = scenario.links.map(() => 0);
    return {
      onSlot(slot: Slot): undefined {
        for (const link of slot.delivered) delivered[link]++;
      },
      atEnd({ arrived }: Tally): Failure {
        if (arrived.every((count) => count === 0))
          return ['No packet arrived, so delivery is untested. Give the scenario traffic', []];
        const link = worst(arrived.map((count, index) => (count > 0 ? 1 - delivered[index] / count : 0)));
        const what = `${linkText(scenario, link)} delivered ${delivered[link]} of ${arrived[link]} packets, under ${percent(share)}`;
        return delivered[link] < share * arrived[link] ? [what, [link]] : undefined;
      },
    };
  });
}

export interface EndToEndLimits {
  /** The least share of a flow's packets that reach its end. Those still on their way count as missing. */
  readonly share?: number;
  /** The most that a flow's mean delay may be, in slots and in milliseconds. */
  readonly meanDelay?: number;
  readonly meanDelayMs?: number;
}

/** Every flow keeps to the limits. */
export function assertEndToEnd(input: Input, limits: EndToEndLimits = {}): void {
  const { share = 0.9, meanDelay = Number.POSITIVE_INFINITY, meanDelayMs = Number.POSITIVE_INFINITY } = limits;
  checkShare(share);
  const longest = limit(number(0, MAX_COUNT));
  checkOptions('assertEndToEnd', limits, { share: number(0, 1), meanDelay: longest, meanDelayMs: longest });
  watchRuns(input, (scenario) => ({
    atEnd(tally: Tally): Failure {
      const { routes, network } = scenario;
      const { flows, endToEnd } = tally.flows.result(scenario);
      if (!routes || endToEnd.generated === 0)
        return ['No flow had a packet, so nothing is tested. Give the traffic a sink or flows', []];
      for (const [index, { from, to, generated, delivered, lostTo, delay, delayMs }] of flows.entries()) {
        const isSlow = delay && delayMs && !(delay.mean <= meanDelay && delayMs.mean <= meanDelayMs);
        const what =
          delivered < share * generated
            ? `delivered ${delivered} of ${generated} packets, under ${percent(share)}; full queues lost ${lostTo.fullQueue}, and firmware ${lostTo.firmware}`
            : isSlow &&
              `took ${figure(delay.mean)} slots on average, or ${figure(delayMs.mean)} ms, which is over the limit`;
        if (what)
          return [`The flow from ${quote(from)} to ${quote(to)} ${what}`, linksOfRoute(routes, network.links, index)];
      }
      return undefined;
    },
  }));
}

/** Queues are not still growing at the end, by the test that `minislot run` uses, nor emptied by false ACKs. */
export function assertStableQueues(input: Input): void {
  watchRuns(input, (scenario) => ({
    atEnd(tally: Tally): Failure {
      // As for growth, the count must stand clear of the noise in the arrivals.
      if (tally.unreceived ** 2 > 4 * sum(tally.arrived))
        return [`Queues were kept short by acknowledging ${tally.unreceived} packets that nobody received`, []];
      const link = worst(tally.finalQueues);
      const what = `Queues were still growing after ${tally.slots} slots: ${linkText(scenario, link)} held ${tally.finalQueues[link]} packets`;
      return isGrowing(tally) ? [what, [link]] : undefined;
    },
  }));
}

/** No link that has packets goes `slots` slots without one being delivered. The default is a fifth of the run. */
export function assertNoStarvation(input: Input, options: { readonly slots?: number } = {}): void {
  const scenario = built(input);
  const { slots = Math.ceil(scenario.slots / 5) } = options;
  // A wait that is longer than the run could never be seen, and any MAC would keep to one that is no number.
  const fatal = { slots: Number.isNaN(Number(slots)) };
  doubtOptions('assertNoStarvation', options, { slots: number(1, scenario.slots) }, fatal);
  watchRuns(scenario, (_, network) => {
    const [queued, since] = [scenario.links.map(() => 0), scenario.links.map(() => 0)];
    return {
      onSlot(slot: Slot): Failure {
        const { index, arrived, delivered, givenUp = [] } = slot;
        const dropped = [
          ...refusedIn(slot),
          ...givenUp.flatMap(({ link, wasDelivered }) => (wasDelivered ? [] : link)),
        ];
        for (const link of arrived) if (queued[link]++ === 0) since[link] = index;
        for (const link of [...dropped, ...delivered]) queued[link]--;
        for (const link of delivered) {
          // A packet that was dropped while its frame was on the way has just been counted off twice.
          queued[link] = Math.max(queued[link], network.undelivered(link));
          since[link] = index + 1;
        }
        const link = queued.findIndex((length, one) => length > 0 && index + 1 - since[one] >= slots);
        if (link < 0) return undefined;
        return [
          `${linkText(scenario, link)} had packets from slot ${since[link]} to ${index}, and none was delivered`,
          [link],
        ];
      },
    };
  });
}

/** What `minislot verify` does. */
export function verify(input: Input, options: VerifyOptions = {}): Verdict {
  const verification = new Verification(asScenario(input), verifyOptionsOf(options));
  announce(verification.warnings);
  const steps = verification.run();
  let step = steps.next();
  while (!step.done) step = steps.next();
  announce(verification.emptyClaims);
  return step.value;
}

/** Throws with the shortest counterexample, or with the reason why there is no proof. */
export function assertSafe(input: Input, options: VerifyOptions = {}): void {
  const scenario = built(input);
  const verdict = verify(scenario, options);
  if (!verdict.safe) throw new Error(formatVerdict(scenario, verdict));
}
