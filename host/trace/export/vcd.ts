import { elementsOf, widthOf } from '../../../hal/runtime/packed-cells.js';
import { type AirFrame, payloadLengthOf } from '../../../hal/runtime/packed-frame.js';
import { airtimeUs } from '../../../hal/runtime/phy.js';
import { Setting } from '../../../hal/runtime/tuner.js';
import { refusedIn } from '../../engine/slot.js';
import { VERSION } from '../../io/version.js';
import type { SlotRecord } from '../slot-record.js';
import type { TraceFile } from '../trace-file.js';
import { CellChanges } from './cell-changes.js';
import { type Exporter, surveyOf } from './exporter.js';
import { phaseTimeUs } from './phase-time.js';
import { identifier, Waveform } from './waveform.js';

type Signals = Readonly<Record<'tx' | 'carrier' | 'kind' | 'asleep' | 'channel', number>> & {
  readonly payload?: readonly [length: number, bytes: number];
  readonly cells: readonly number[];
};

/** The signals of a trace, and what each slot does to them. */
class SlotWaves {
  readonly wave = new Waveform();
  private readonly slot: number;
  private readonly conflict: number;
  private readonly nodes: readonly Signals[];
  private readonly links: readonly { readonly queue: number; readonly bits: readonly number[] }[];
  private readonly counters: { readonly signal: number; total: number }[];
  private readonly broken: readonly number[];
  /** Nodes that the slot before has left asleep, or on another channel. */
  private unsettled: Iterable<number>;

  constructor(
    private readonly trace: TraceFile,
    private readonly payloadBytes: number,
  ) {
    const { wave } = this;
    const { network, firmware } = trace.header;
    const cells = elementsOf(firmware.cells);
    // An index would be taken for a bit of a vector, and a dot for a scope.
    const nameOf = (name: string): string =>
      identifier(name.replace(/\[(\d+)]/g, '-$1').replace(/(?<=\w)\.(?=\w)/g, '-'));
    [this.slot, this.conflict] = wave.scope('minislot', () => [wave.signal('slot', 32), wave.signal('conflict')]);
    this.nodes = wave.scope('nodes', () =>
      network.nodes.map((name) =>
        wave.scope(identifier(name), () => ({
          tx: wave.signal('tx'),
          carrier: wave.signal('carrier'),
          kind: wave.signal('kind', 5),
          asleep: wave.signal('asleep'),
          channel: wave.signal('channel', 10),
          payload:
            payloadBytes > 0
              ? ([wave.signal('payloadLength', 7), wave.signal('payload', 8 * payloadBytes)] as const)
              : undefined,
          cells: wave.scope('memory', () => cells.map((cell) => wave.signal(nameOf(cell.name), widthOf(cell)))),
        })),
      ),
    );
    this.links = wave.scope('links', () =>
      network.links.map((ends, link) =>
        wave.scope([link + 1, ...ends.map((node) => identifier(network.nodes[node]))].join('_'), () => ({
          queue: wave.signal('queue', 32),
          bits: firmware.linkBits.map((name) => wave.signal(identifier(name))),
        })),
      ),
    );
    const signalsFor = (scope: string, names: readonly string[], width: number): number[] =>
      names.length > 0 ? wave.scope(scope, () => names.map((name) => wave.signal(identifier(name), width))) : [];
    this.counters = signalsFor('counters', firmware.counters, 64).map((signal) => ({ signal, total: 0 }));
    this.broken = signalsFor('broken', firmware.invariants, 1);
    this.unsettled = [...this.nodes.keys()];
  }

  begin(timeUs: number): void {
    for (const { tx, carrier, kind, payload = [] } of this.nodes)
      for (const signal of [tx, carrier, kind, ...payload]) this.wave.set(timeUs, signal, 0);
  }

  /** `queues` and `changes` are as the slot found and made them. */
  add(slot: SlotRecord, queues: Int32Array, changes: readonly (readonly number[])[][], nextUs: number): void {
    const { wave, links, nodes } = this;
    const { linkBits, counters, invariants } = this.trace.header.firmware;
    const startUs = slot.steps[0].timeUs;
    let endUs = startUs;
    wave.set(startUs, this.slot, slot.index);
    wave.set(startUs, this.conflict, Number(slot.conflict));
    for (const [link, { queue }] of links.entries()) wave.set(startUs, queue, queues[link]);
    this.addRadios(slot, nextUs);
    for (const index of slot.steps.keys()) {
      endUs = this.addFrames(slot, index, nextUs);
      for (const [node, cell, value] of changes[index]) wave.set(endUs, nodes[node].cells[cell], value);
    }
    for (const link of [...slot.acknowledged, ...(slot.givenUp ?? []).map((packet) => packet.link)])
      wave.set(endUs, links[link].queue, --queues[link]);
    for (const [at, bit] of slot.linkBits.entries())
      wave.set(endUs, links[Math.floor(at / linkBits.length)].bits[at % linkBits.length], bit);
    for (const [at, counter] of this.counters.entries()) {
      if (slot.index === 0) counter.total = 0;
      counter.total += slot.counters?.[counters[at]] ?? 0;
      wave.set(endUs, counter.signal, counter.total);
    }
    for (const [at, signal] of this.broken.entries())
      wave.set(endUs, signal, Number(slot.broken?.includes(invariants[at]) ?? false));
  }

  private addRadios(slot: SlotRecord, nextUs: number): void {
    const { wave, nodes } = this;
    const { scenario } = this.trace;
    const timeOf = (phase: number): number => Math.min(nextUs, phaseTimeUs(scenario, slot, phase));
    const tunes = slot.settings.filter(({ what }) => what === Setting.TUNE);
    for (const node of this.unsettled) {
      wave.set(timeOf(-1), nodes[node].asleep, 0);
      wave.set(timeOf(-1), nodes[node].channel, scenario.channels.home);
    }
    for (const { node, phase, value } of tunes) wave.set(timeOf(phase), nodes[node].channel, value);
    for (const { node, start, end } of slot.naps) {
      wave.set(timeOf(start), nodes[node].asleep, 1);
      if (end < scenario.layout.phaseCount) wave.set(timeOf(end), nodes[node].asleep, 0);
    }
    this.unsettled = new Set([...tunes, ...slot.naps].map(({ node }) => node));
  }

  /** Gives the time at which the step's frames end. */
  private addFrames({ steps }: SlotRecord, index: number, nextUs: number): number {
    const { wave, nodes } = this;
    const { phy, traffic } = this.trace.header;
    const { timeUs, frames, heard } = steps[index];
    const roomUs = Math.max(0, (steps[index + 1]?.timeUs ?? nextUs) - timeUs - 1);
    const lengthOf = (frame?: AirFrame): number =>
      Math.min(roomUs, airtimeUs(phy, frame ? payloadLengthOf(frame, traffic.payloadBytes) : 0));
    const lengths = new Map(frames.map((frame) => [frame.source, lengthOf(frame)]));
    const longest = [...lengths.values()].reduce(
      (most, length) => Math.max(most, length),
      heard.length > 0 ? lengthOf() : 0,
    );
    const pulse = (signal: number, lengthUs: number = longest): void => {
      wave.set(timeUs, signal, 1);
      wave.set(timeUs + lengthUs, signal, 0);
    };
    for (const { source, kind, payload = new Uint8Array() } of frames) {
      const { payload: [length, bytes] = [], ...signals } = nodes[source];
      wave.set(timeUs, signals.kind, kind);
      pulse(signals.tx, lengths.get(source));
      if (length === undefined || bytes === undefined) continue;
      wave.set(timeUs, length, payload.length);
      wave.set(timeUs, bytes, BigInt(`0x${Buffer.concat([payload], this.payloadBytes).toString('hex')}`));
    }
    for (const { node, source } of heard) pulse(nodes[node].carrier, lengths.get(source));
    return timeUs + longest;
  }
}

export const exportVcd: Exporter = function* (trace, slots, range) {
  const { network, firmware } = trace.header;
  const waves = new SlotWaves(trace, surveyOf(trace, range).longestPayload);
  const { wave } = waves;
  yield [
    `$version minislot ${VERSION} $end`,
    '$timescale 1 us $end',
    ...wave.declarations,
    '$enddefinitions $end\n',
  ].join('\n');
  const memory = new CellChanges(network.nodes.length, elementsOf(firmware.cells));
  // On boards the next step can come sooner than the profile's airtime, so each slot waits for the next one's start.
  let finish = (startUs: number): void => waves.begin(Number.isFinite(startUs) ? startUs : 0);
  for (const [slot, state] of slots) {
    finish(slot.steps[0].timeUs);
    yield wave.take(slot.steps[0].timeUs);
    const queues = state.lengths.slice();
    for (const link of slot.arrived) queues[link]++;
    for (const link of refusedIn(slot)) queues[link]--;
    const changes = slot.steps.map((step) => memory.of(slot.run, step, state));
    finish = (nextUs): void => waves.add(slot, queues, changes, nextUs);
  }
  finish(Number.POSITIVE_INFINITY);
  yield wave.take();
};
