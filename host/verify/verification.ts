import { isImageMac } from '../../hal/runtime/bank.js';
import { InputError } from '../io/input/input-error.js';
import { checkFeatures } from '../scenario/features.js';
import { ConflictMonitor } from '../scenario/network/conflict-monitor.js';
import { fixedActivation, type Scenario } from '../scenario/scenario.js';
import type { HeldTrace } from '../trace/held-trace.js';
import { assumptionsOf, NO_HIDDEN_STATE, queueAssumption, UNCONFIRMED, VERIFY, wrongHorizon } from './assumptions.js';
import { Explorer, type Finding } from './explorer.js';
import { type Model, planQueues, type QueuePlan, widened } from './model.js';
import { reenact } from './reenactment.js';
import { playSeeded, SEEDED_RUNS } from './seeded-runs.js';
import { type Stationary, stationaryOf } from './stationary.js';
import { DEFAULT_LIMITS, type Verdict, type VerifyOptions } from './verdict.js';
import type { Evidence } from './witness.js';

export interface Progress {
  readonly states: number;
  /** States that are found, and not yet explored. */
  readonly waiting: number;
  readonly slots: number;
  readonly transitions: number;
}

/** The search with true lengths proves nothing, so it gets a share of the work only. */
const ENDLESS_DROPS =
  'the longer a queue, the more packets the firmware drops in one slot, so no queueHorizon holds. Drop a few at most in each slot';
const MAX_WIDENED_PLAYS = 1_000_000;

/**
 * First a search that covers all that can happen, and maybe more. What it finds counts once it has been played as an
 * ordinary run. If it finds nothing, seeded runs test what it assumed.
 */
export class Verification {
  isInterrupted = false;
  /** Of the violation, once one has been found. */
  trace: HeldTrace | undefined;
  readonly warnings: readonly string[];
  /** Warnings about a proof that holds only because nothing could go wrong. */
  emptyClaims: readonly string[] = [];
  private readonly scenario: Scenario;
  private readonly queues: QueuePlan;
  private model: Model;
  private explorer!: Explorer;
  private earlierPlays = 0;
  private seededRuns = 0;
  private evidence: Evidence | undefined;
  private stoppedBy: Verdict['stoppedBy'] = null;
  private hiddenState: string | undefined;
  private failedAssumption: string | undefined;

  constructor(
    scenario: Scenario,
    private readonly options: VerifyOptions = {},
  ) {
    if (scenario.level === 'link') {
      throw new InputError('verify runs firmware, and link level has none. Use a MAC at node level.');
    }
    this.warnings = checkFeatures(scenario, VERIFY);
    const { network } = scenario;
    const plain = {
      boards: undefined,
      peers: scenario.boards ? network.hearers : scenario.peers,
      energy: undefined,
      faults: [],
    };
    this.scenario = { ...scenario, ...plain, runs: 1, channel: { loss: 0, miss: 0 } };
    this.queues = planQueues(scenario, options.queueBound);
    const { lengths, horizon } = this.queues;
    this.model = {
      lengths,
      horizon,
      tracksSequences: false,
      faults: options.faults ?? 0,
      allowsConflicts: options.allowConflicts,
    };
  }

  /** Pauses often. */
  *run(): Generator<Progress, Verdict> {
    const { maxSeconds = DEFAULT_LIMITS.maxSeconds } = this.options;
    const startedAt = performance.now();
    const seconds = (): number => (performance.now() - startedAt) / 1000;
    const limitReached = (): Verdict['stoppedBy'] =>
      this.isInterrupted ? 'interrupt' : seconds() > maxSeconds ? 'time' : null;
    for (const _ of this.settle()) {
      const limit = limitReached();
      if (limit) {
        this.stoppedBy ??= limit;
        break;
      }
      yield this.progress();
    }
    const { evidence, queues, model } = this;
    const safe = !evidence && !this.stoppedBy;
    let chain: Stationary | undefined;
    const solving = safe ? this.solveChain() : undefined;
    for (let step = solving?.next(); step && !limitReached(); step = step.done ? undefined : solving?.next()) {
      if (step.done) chain = step.value;
      else yield this.progress();
    }
    this.trace = evidence?.trace;
    if (safe) this.emptyClaims = this.findEmptyClaims();
    const { states, transitions } = this.progress();
    return {
      safe,
      complete: safe || evidence !== undefined,
      states,
      transitions,
      faults: model.faults,
      allowConflicts: model.allowsConflicts ?? false,
      invariants: Object.keys(this.scenario.mac.firmware?.invariants ?? {}),
      queueBound: queues.queueBound,
      coversAllQueues: queues.coversAllQueues,
      assumptions: safe ? assumptionsOf(queues, model, isImageMac(this.scenario.mac.firmware)) : [],
      failedAssumption: this.failedAssumption ?? null,
      tracksSequences: model.tracksSequences,
      seededRuns: this.seededRuns,
      warnings: [...this.scenario.warnings, ...this.warnings, ...this.emptyClaims],
      stoppedBy: evidence ? null : this.stoppedBy,
      hiddenState: this.hiddenState ?? null,
      counterexample: evidence?.counterexample ?? null,
      ...chain,
      timing: { seconds: seconds() },
    };
  }

  private findEmptyClaims(): string[] {
    const { network, mac } = this.scenario;
    if (this.model.allowsConflicts || Object.keys(mac.firmware?.invariants ?? {}).length > 0) return [];
    if (!this.explorer.hasSentData)
      return ['no link ever sends in a data phase, so SAFE says little. Check the firmware.'];
    const hasConflicts = new ConflictMonitor(network).hasConflict([...network.links.from.keys()]);
    return hasConflicts ? [] : ['no two links of this network conflict, so SAFE says little. Try hidden-terminal.'];
  }

  private progress(): Progress {
    const { states, finished, slots, plays } = this.explorer;
    return { states, waiting: states - finished, slots, transitions: this.earlierPlays + plays };
  }

  private *settle(): Generator<void> {
    const finding = yield* this.search(this.model);
    if (finding?.kind === 'violation') this.evidence = reenact(this.scenario, finding.way, this.options.allowConflicts);
    if (this.evidence) return;
    if (finding?.kind === 'hidden state') this.foundHiddenState(finding.cause);
    else if (finding?.kind === 'too many states') this.stoppedBy = 'states';
    else if (finding?.kind === 'endless drops') [this.stoppedBy, this.failedAssumption] = ['assumption', ENDLESS_DROPS];
    else if (finding) yield* this.searchWider(finding.kind === 'horizon' ? finding.length : undefined);
    if (!this.evidence && (this.options.seededRuns ?? true)) yield* this.playSeededRuns();
  }

  /** Starts again with true sequence numbers if the firmware turns out to act on them. */
  private *search(model: Model, maxPlays: number = Number.POSITIVE_INFINITY): Generator<void, Finding | undefined> {
    this.earlierPlays += this.explorer?.plays ?? 0;
    this.explorer = new Explorer(this.scenario, model, this.options.maxStates ?? DEFAULT_LIMITS.maxStates);
    const steps = this.explorer.explore();
    let step = steps.next();
    for (; !step.done; step = steps.next()) {
      if (this.explorer.plays > maxPlays) return undefined;
      yield;
    }
    if (step.value?.kind !== 'sequences') return step.value;
    this.model = { ...this.model, tracksSequences: true };
    return yield* this.search({ ...model, tracksSequences: true }, maxPlays);
  }

  /** The horizon has failed at `length`, or else a violation that the search found did not happen in a real run. */
  private *searchWider(length?: number): Generator<void> {
    const { horizon } = this.model;
    if (horizon === undefined) return this.foundHiddenState('a violation does not recur from power-on');
    this.stoppedBy = 'assumption';
    this.failedAssumption = length === undefined ? UNCONFIRMED : wrongHorizon(horizon, length);
    const finding = yield* this.search(widened(this.scenario, this.model, length), MAX_WIDENED_PLAYS);
    if (finding?.kind === 'violation') this.evidence = reenact(this.scenario, finding.way, this.options.allowConflicts);
    if (this.evidence && length === undefined) this.failedAssumption = undefined;
  }

  private *playSeededRuns(): Generator<void> {
    for (let run = 0; run < SEEDED_RUNS && !this.evidence; run++) {
      const { evidence, longestQueue, misfit } = yield* playSeeded(this.scenario, run, this.options.allowConflicts);
      this.seededRuns++;
      const cause =
        this.hiddenState ?? misfit ?? (evidence || run === SEEDED_RUNS - 1 ? this.explorer.hidden.change() : undefined);
      if (cause) this.foundHiddenState(cause);
      this.evidence = evidence && { ...evidence, counterexample: { ...evidence.counterexample, isSeeded: true } };
      if (!evidence) continue;
      if (this.failedAssumption === UNCONFIRMED) this.failedAssumption = undefined;
      if (cause) this.failedAssumption = `${NO_HIDDEN_STATE}, but ${cause}`;
      else if (!this.stoppedBy) this.failedAssumption = yield* this.blame(run, longestQueue);
    }
  }

  /** The search has played all short queues as they are. If the run fails with those alone, length is not the cause. */
  private *blame(run: number, longestQueue: number): Generator<void, string> {
    const { scenario, queues } = this;
    const assumption = queueAssumption(queues);
    if (!assumption || longestQueue <= queues.queueBound) return NO_HIDDEN_STATE;
    const short = yield* playSeeded(
      { ...scenario, traffic: { ...scenario.traffic, queueLimit: queues.queueBound } },
      run,
      this.options.allowConflicts,
    );
    return short.evidence ? NO_HIDDEN_STATE : `${assumption}; or else, that ${NO_HIDDEN_STATE}`;
  }

  private foundHiddenState(cause: string): void {
    this.hiddenState = cause;
    this.stoppedBy = 'hidden state';
  }

  private solveChain(): Generator<void, Stationary | undefined> | undefined {
    const { scenario, queues, model } = this;
    const activation = fixedActivation(scenario);
    if (activation === undefined || model.tracksSequences || model.allowsConflicts) return undefined;
    return stationaryOf(scenario, activation, queues.queueBound + scenario.layout.burst - 1);
  }
}
