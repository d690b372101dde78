import type { Surroundings } from '../engine/node-level.js';
import { InputError } from '../io/input/input-error.js';
import { LIMITS, megabytes, pastLimit } from '../io/input/limits.js';
import { checkOutput } from '../io/output/output-file.js';
import { whole } from '../io/text/format.js';
import type { Scenario } from '../scenario/scenario.js';
import { MAX_CHUNK_BYTES } from './chunk.js';
import { holdsOtherThanTrace } from './chunk-file.js';
import { ChunkWriter } from './chunk-writer.js';
import { headerOf } from './header.js';
import { type RecordedDesk, Recording } from './recording.js';
import { checkpointWords } from './slot-record.js';

const FLUSH_MS = 500;
const SLOT_BYTES_OF_NODE = 100;

/** Refuses, before any work is done, a trace that could not be written. */
export function checkRecordable(path: string, scenario: Scenario, overwrite?: boolean): void {
  if (scenario.level === 'link') {
    throw new InputError(`${path}: link level has no frames to record. Use a MAC at node level.`);
  }
  if (scenario.layout.miniSlots > LIMITS.miniSlots)
    throw pastLimit(
      LIMITS.miniSlots,
      `mini-slots, which is all that the trace ${path} can hold`,
      'Use a smaller window.',
    );
  const header = headerOf(scenario, { hasDraws: false });
  // A chunk holds a checkpoint and one slot, in which every word of every node may change.
  const bytes =
    4 * checkpointWords(header) + scenario.nodes.length * (SLOT_BYTES_OF_NODE + 8 * header.firmware.rowLength);
  if (bytes > MAX_CHUNK_BYTES)
    throw new InputError(
      `${path}: the memory of all nodes, at a depth of ${header.firmware.depth}, takes ${whole(bytes / 2 ** 20)} MB, and a trace ` +
        `holds ${megabytes(MAX_CHUNK_BYTES)}. Use a smaller depth, or fewer nodes.`,
    );
  checkOutput(path, overwrite);
  if (holdsOtherThanTrace(path))
    throw new InputError(`${path}: this is no trace, so --force does not overwrite it. Choose another name.`);
}

/** Records the runs of a scenario to a file, as they are played. */
export class Recorder {
  private open: { chunks: ChunkWriter; recording: Recording; timer: NodeJS.Timeout } | undefined;

  /** The file is made when the first run starts, so a board that fails to start leaves none. */
  constructor(
    private readonly path: string,
    private readonly scenario: Scenario,
    private readonly options: { readonly overwrite?: boolean } = {},
  ) {
    checkRecordable(path, scenario, options.overwrite);
  }

  /** `played` is the scenario with whatever stands in for its firmware. */
  levelOf(run: number, around: Surroundings, desk?: RecordedDesk, played: Scenario = this.scenario): Recording {
    if (!this.open) {
      const chunks = new ChunkWriter(this.path, this.options.overwrite ?? false);
      const recording = new Recording(chunks, played, { desk });
      this.open = { chunks, recording, timer: setInterval(() => recording.flush(), FLUSH_MS) };
    }
    return this.open.recording.beginRun(run, around);
  }

  async close(): Promise<void> {
    const { open } = this;
    this.open = undefined;
    clearInterval(open?.timer);
    open?.recording.end();
    await open?.chunks.close();
  }
}
