import {
  appendFileSync,
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  readSync,
  truncateSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import * as z from 'zod';
import { InputError } from '../io/input/input-error.js';
import { writing } from '../io/output/disk-error.js';
import { writeOnce } from '../io/output/output-file.js';
import { VERSION as MINISLOT } from '../io/version.js';
import { claimFolder } from './folder-claim.js';
import { type Outcome, outcomeSchema } from './job.js';
import { OutcomeTable } from './outcome-table.js';
import { fingerprintOf, type Point, runCountOf } from './plan.js';

export const FILES = { plan: 'sweep.json', journal: 'runs.jsonl', csv: 'results.csv', report: 'report.html' } as const;
const FORMAT = 'minislot-sweep';
const VERSION = 1;
const READ_BYTES = 2 ** 22;
const ELSEWHERE = 'Choose another folder with --out.';

const storedPlan = z.object({
  /** The first release did not say. */
  minislot: z.string().default('0.1.0'),
  points: z.array(
    z.object({
      scenario: z.unknown(),
      labels: z.record(z.string(), z.union([z.string(), z.number(), z.null()])),
      runs: z.int(),
      digest: z.string().optional(),
    }),
  ),
});

const journalLine = z.object({
  point: z.int().min(0),
  run: z.int().min(0),
  outcome: outcomeSchema,
});

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A stored plan may label a firmware file by its name or by its path. */
function textOf(points: readonly Point[]): string {
  return JSON.stringify(points, (key, value) =>
    key === 'labels' ? { ...value, mac: basename(String(value.mac)) } : value,
  );
}

/** The folder of one sweep: its plan, and a journal to which each run is added as it finishes. */
export class SweepFolder {
  /** By point. */
  readonly outcomes: readonly OutcomeTable[];
  /** The version of minislot that began the sweep. */
  begunBy: string = MINISLOT;
  private readonly journal: string;
  private release: (() => void) | undefined;

  /** Only reads. It refuses a folder that holds the results of anything else. */
  constructor(
    readonly path: string,
    readonly points: readonly Point[],
    keepsPaths: boolean = false,
  ) {
    this.outcomes = points.map(({ runs }) => new OutcomeTable(runs, keepsPaths));
    this.journal = join(path, FILES.journal);
    this.checkOwner();
  }

  get total(): number {
    return runCountOf(this.points);
  }

  get finished(): number {
    return this.outcomes.reduce((total, { count }) => total + count, 0);
  }

  /** Claims the folder, proves it writable, and takes up the runs that it already holds. */
  async open(): Promise<void> {
    writing(this.path, () => mkdirSync(this.path, { recursive: true }));
    this.release = await claimFolder(this.path);
    // Another sweep may have come and gone since the first look.
    this.checkOwner();
    writing(this.path, () => {
      const plan = { format: FORMAT, version: VERSION, minislot: MINISLOT, points: this.points };
      writeOnce(join(this.path, FILES.plan), () => `${JSON.stringify(plan)}\n`);
      appendFileSync(this.journal, '');
      this.readJournal();
    });
  }

  record(point: number, run: number, outcome: Outcome): void {
    writing(this.journal, () => appendFileSync(this.journal, `${JSON.stringify({ point, run, outcome })}\n`));
    this.outcomes[point].set(run, outcome);
  }

  close(): void {
    this.release?.();
  }

  private checkOwner(): void {
    if (existsSync(join(this.path, FILES.plan))) this.checkPlan();
    else refuseStrays(this.path, Object.values(FILES));
  }

  private checkPlan(): void {
    const path = join(this.path, FILES.plan);
    const stored = parseJson(writing(path, () => readFileSync(path, 'utf8'))) as Record<string, unknown> | undefined;
    if (stored?.format === FORMAT && stored.version !== VERSION) {
      throw new InputError(`${path}: written by a newer minislot, in format ${stored.version}. Upgrade to open it.`);
    }
    const plan = stored?.format === FORMAT ? storedPlan.safeParse(stored).data : undefined;
    if (!plan) throw new InputError(`${path}: this is not the plan of a sweep, or it is damaged. ${ELSEWHERE}`);
    const isSame =
      textOf(plan.points) === textOf(this.points) ||
      ([...plan.points, ...this.points].every(({ digest }) => !digest) &&
        fingerprintOf(plan.points) === fingerprintOf(this.points));
    if (!isSame)
      throw new InputError(`${this.path}: this holds a different sweep, which is left as it is. ${ELSEWHERE}`);
    this.begunBy = plan.minislot;
  }

  /** A line that is cut short or damaged only means that its run is played again. */
  private readJournal(): void {
    const [file, bytes] = [openSync(this.journal, 'r'), Buffer.allocUnsafe(READ_BYTES)];
    try {
      for (let position = 0; ; ) {
        const length = readSync(file, bytes, 0, READ_BYTES, position);
        const end = bytes.subarray(0, length).lastIndexOf('\n') + 1;
        for (const text of bytes.toString('utf8', 0, end).split('\n')) {
          const line = text ? journalLine.safeParse(parseJson(text)).data : undefined;
          if (line && line.run < this.points[line.point]?.runs) this.outcomes[line.point].set(line.run, line.outcome);
        }
        if (length < READ_BYTES) {
          if (end < length) truncateSync(this.journal, position + end);
          return;
        }
        position += end || length;
      }
    } finally {
      closeSync(file);
    }
  }
}

export function refuseStrays(folder: string, names: readonly string[]): void {
  const stray = names.map((name) => join(folder, name)).find((path) => existsSync(path));
  if (stray) throw new InputError(`${stray}: this is not from this sweep, and is never overwritten. ${ELSEWHERE}`);
}
