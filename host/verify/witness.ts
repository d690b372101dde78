import type { Air } from '../../hal/runtime/air.js';
import type { PacketQueues } from '../../hal/runtime/packet-queues.js';
import type { LogLine } from '../../hal/runtime/reports.js';
import { describeClash, linkText } from '../engine/conflict-text.js';
import { FirmwareError } from '../engine/firmware-error.js';
import { brokenText } from '../engine/invariants.js';
import type { Surroundings } from '../engine/node-level.js';
import { type Carried, carriedBy } from '../engine/phase-event.js';
import { logLine, phaseLine } from '../engine/timeline.js';
import { counted, whole } from '../io/text/format.js';
import type { Scenario } from '../scenario/scenario.js';
import { HeldTrace } from '../trace/held-trace.js';
import { Recording, type RecordingOptions } from '../trace/recording.js';
import type { Counterexample } from './verdict.js';

const MAX_LOG_LINES = 20;

export interface Evidence {
  readonly counterexample: Counterexample;
  readonly trace: HeldTrace;
}

export interface WitnessOptions extends Pick<RecordingOptions, 'draws'> {
  readonly slotsShown: number;
  readonly allowsConflicts?: boolean;
  readonly run?: number;
  readonly keepsTrace?: boolean;
}

interface BusySlot {
  log?: readonly LogLine[];
  readonly index: number;
  readonly queues: Int32Array;
  readonly phases: { readonly carried: Carried; readonly remarks: string }[];
}

/** An ordinary run from power-on, with no abstraction, so what it shows can really happen. It is recorded as it goes. */
export class Witness {
  /** For the timeline's line of the phase under way. */
  remarks = '';
  longestQueue = 0;
  private readonly trace = new HeldTrace();
  private readonly recording: Recording;
  private readonly busy: BusySlot[] = [];
  private current!: BusySlot;

  constructor(
    private readonly scenario: Scenario,
    around: Surroundings & Required<Pick<Surroundings, 'arrivals'>>,
    private readonly options: WitnessOptions,
  ) {
    const { draws, run = 0, keepsTrace = true } = options;
    const sink = keepsTrace ? this.trace : { write(): void {}, backPressure(): undefined {} };
    this.recording = new Recording(sink, scenario, { draws, allowsMisfits: true }).beginRun(run, {
      ...around,
      arrivals: (index: number, queues: PacketQueues): void => {
        around.arrivals(index, queues);
        this.current = { index, queues: queues.lengths.slice(), phases: [] };
        for (const length of queues.lengths) this.longestQueue = Math.max(this.longestQueue, length);
      },
      onPhase: (air: Air): void => {
        if (this.current.phases.push({ carried: carriedBy(air), remarks: this.remarks }) === 1) this.keep();
        this.remarks = '';
      },
    });
  }

  /** A cell whose value a state cannot hold. */
  get misfit(): string | undefined {
    return this.recording.level.stepper.bank.findMisfit()?.cause;
  }

  /** Slots come in order. It gives the evidence if this one holds a violation. */
  play(index: number): Evidence | undefined {
    const violation = this.violationIn(index);
    if (violation === undefined) return undefined;
    this.recording.end();
    if (this.busy.at(-1) !== this.current) this.keep();
    return { counterexample: { slots: index + 1, violation, timeline: this.timeline() }, trace: this.trace };
  }

  private violationIn(index: number): string | undefined {
    const { scenario, recording } = this;
    try {
      recording.beginSlot(index, 0);
      recording.advance();
      const { broken, log } = recording.endSlot();
      const { clash } = recording.level.monitor;
      this.current.log = log;
      if (broken) return `after slot ${index}, ${brokenText(broken[0])}`;
      return clash && !this.options.allowsConflicts
        ? `in slot ${index}, ${describeClash(scenario, clash).text}`
        : undefined;
    } catch (error) {
      if (error instanceof FirmwareError) return error.message;
      throw error;
    }
  }

  /** One more than is shown is kept, to tell whether the slots before were idle. */
  private keep(): void {
    if (this.busy.push(this.current) > this.options.slotsShown + 1) this.busy.shift();
  }

  private timeline(): string[] {
    const { scenario, busy } = this;
    const shown = busy.slice(-this.options.slotsShown);
    return shown.flatMap(({ index, queues, phases, log = [] }, place) => {
      const skipped = index - (shown[place - 1]?.index ?? -1) - 1;
      const gap =
        place === 0 && busy.length > shown.length
          ? `(the trace has the ${counted(skipped, 'slot')} before)`
          : `(${counted(skipped, 'slot')} in which nothing is sent)`;
      const lengths = Array.from(queues, (length, link) => `${whole(length)} on ${linkText(scenario, link)}`);
      return [
        ...(skipped > 0 ? [gap] : []),
        `slot ${index}, queues:     ${lengths.join(', ')}`,
        ...[
          ...phases.map(({ carried, remarks }) => ({
            phase: carried.phase,
            line: phaseLine(scenario, index, carried) + remarks,
          })),
          ...log.slice(0, MAX_LOG_LINES).map((one) => ({ phase: one.phase, line: logLine(scenario, index, one) })),
        ]
          .sort((a, b) => a.phase - b.phase)
          .map(({ line }) => line),
      ];
    });
  }
}
