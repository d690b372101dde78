import { InputError } from '../io/input/input-error.js';
import { mistakeIn } from '../io/user-source.js';
import { fixedActivation, type Scenario } from '../scenario/scenario.js';
import { Reenactment } from './counterexample.js';
import { Explorer } from './explorer.js';
import { type Stationary, stationaryOf } from './stationary.js';
import { DEFAULT_LIMITS, type Verdict, type VerifyOptions } from './verdict.js';

/** For a MAC that declares no horizon. */
const DEFAULT_QUEUE_BOUND = 2;
/** The bound is lowered until the queues alone have no more combinations than this. */
const MAX_QUEUE_STATES = 50_000;

function horizonOf({ mac, options }: Scenario): number | undefined {
  try {
    const horizon = mac.firmware?.queueHorizon?.(options);
    if (horizon === undefined || horizon >= 0) return horizon;
    throw new Error(`return a queue length, not ${horizon}`);
  } catch (error) {
    throw mistakeIn(`${mac.name}: queueHorizon`, error);
  }
}

function queueBoundOf(scenario: Scenario, asked?: number): [number, boolean] {
  const { layout, traffic, links } = scenario;
  const horizon = horizonOf(scenario);
  const limit = traffic.queueLimit ?? Number.POSITIVE_INFINITY;
  // A long queue must still look long in the last data phase of a burst.
  const enough = Math.min(limit, (horizon ?? Number.POSITIVE_INFINITY) + layout.burst - 1);
  const affordable = Math.max(1, Math.floor(MAX_QUEUE_STATES ** (1 / links.length)) - 1);
  const bound = Math.min(limit, asked ?? Math.min(Number.isFinite(enough) ? enough : DEFAULT_QUEUE_BOUND, affordable));
  return [bound, bound >= enough];
}

export class Verification {
  isInterrupted = false;
  /** Present once a violation has been found. */
  reenactment: Reenactment | undefined;

  constructor(
    private readonly scenario: Scenario,
    private readonly options: VerifyOptions = {},
  ) {
    if (scenario.level === 'link') {
      throw new InputError('verify runs firmware, and link level has none. Use a MAC at node level.');
    }
  }

  /** Pauses often, and gives the count of states each time. */
  *run(): Generator<number, Verdict> {
    const { scenario } = this;
    const { faults = 0, maxStates = DEFAULT_LIMITS.maxStates, maxSeconds = DEFAULT_LIMITS.maxSeconds } = this.options;
    const startedAt = performance.now();
    const seconds = (): number => (performance.now() - startedAt) / 1000;
    const [queueBound, coversAllQueues] = queueBoundOf(scenario, this.options.queueBound);
    const explorer = new Explorer(scenario, queueBound, faults, maxStates);
    const limitReached = (): Verdict['stoppedBy'] => {
      if (this.isInterrupted) return 'interrupt';
      if (explorer.states > maxStates) return 'states';
      return seconds() > maxSeconds ? 'time' : null;
    };
    let stoppedBy: Verdict['stoppedBy'] = null;
    for (const _ of explorer.explore()) {
      stoppedBy = limitReached();
      if (stoppedBy) break;
      yield explorer.states;
    }
    if (explorer.hiddenState) stoppedBy = 'hidden state';
    this.reenactment = explorer.violation && new Reenactment(scenario, explorer.violation, faults);
    const safe = !stoppedBy && !explorer.violation;

    let chain: Stationary | undefined;
    const activation = fixedActivation(scenario);
    const solving = safe && activation !== undefined ? stationaryOf(scenario, activation, queueBound) : undefined;
    for (let step = solving?.next(); step && !limitReached(); step = step.done ? undefined : solving?.next()) {
      if (step.done) chain = step.value;
      else yield explorer.states;
    }
    return {
      safe,
      complete: !stoppedBy,
      states: explorer.states,
      transitions: explorer.plays,
      faults,
      queueBound,
      coversAllQueues,
      stoppedBy,
      hiddenState: explorer.hiddenState ?? null,
      counterexample: this.reenactment?.describe() ?? null,
      ...chain,
      timing: { seconds: seconds() },
    };
  }
}
