import type { Air } from '../../hal/runtime/air.js';
import type { Bank } from '../../hal/runtime/bank.js';
import { destinationOf, kindOf } from '../../hal/runtime/packed-frame.js';
import { subkey } from '../../hal/runtime/random.js';
import { Role, type SlotLayout } from '../../hal/slot-layout.js';
import type { Choices } from './choices.js';

/** A set that large would cost more than the checks that it saves. */
const MAX_SITUATIONS = 1_000_000;

/** What a play leaves beside its state: the frames that it sent, and the situations in which packets' numbers were seen. */
export class Footprint {
  /** A hash of who sent what to whom, and when. Values and payloads are left out, since sequence numbers stand in them. */
  frames = 0;
  /** A node got a frame of a data or ack phase with a memory, and made draws, that no play before had. */
  hasNewSituation = false;
  private readonly situations = new Set<number>();
  private readonly pending: number[] = [];
  private readonly row: Int32Array;
  private depthBefore = 0;

  constructor(
    private readonly layout: SlotLayout,
    private readonly bank: Bank,
    private readonly choices: Choices,
  ) {
    this.row = new Int32Array(bank.rowLength);
  }

  beginSlot(): void {
    this.frames = 0;
    this.hasNewSituation = false;
    while (this.pending.length > 0) this.pending.pop();
  }

  beforeHandlers({ phase, senders, senderCount, sent, listeners, listenerCount, observed, tuner }: Air): void {
    const headOf = (sender: number): number =>
      subkey(
        (tuner.channels[sender] << 21) | (kindOf(sent[sender]) << 16) | destinationOf(sent[sender]),
        (phase << 16) | sender,
      );
    for (let i = 0; i < senderCount; i++) this.frames = (this.frames + headOf(senders[i])) | 0;
    if (this.layout.roleOf(phase) < Role.DATA) return;
    const { row } = this;
    this.depthBefore = this.choices.depth;
    for (let i = 0; i < listenerCount; i++) {
      const node = listeners[i];
      if (observed[node] < 0) continue;
      let hash = subkey(headOf(observed[node]), node);
      this.bank.packNode(node, row);
      for (let word = 0; word < row.length; word++) hash = subkey(hash, row[word]);
      this.pending.push(hash);
    }
  }

  afterHandlers(): void {
    const { pending, situations } = this;
    if (pending.length === 0) return;
    const { path, depth } = this.choices;
    let outcomes = 0;
    for (let at = this.depthBefore; at < depth; at++) outcomes = subkey(outcomes, path[at] + 1);
    while (pending.length > 0) {
      const situation = ((pending.pop() as number) ^ outcomes) >> 1;
      if (situations.has(situation) || situations.size >= MAX_SITUATIONS) continue;
      situations.add(situation);
      this.hasNewSituation = true;
    }
  }
}
