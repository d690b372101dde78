import { Kind } from '../../../hal/frame.js';
import { airtimeUs } from '../../../hal/runtime/phy.js';
import { VERSION } from '../../io/version.js';
import { CellChanges } from './cell-changes.js';
import type { Exporter } from './exporter.js';

/** A name is one word with no `$`, dot or bracket. Others become `%` and their bytes, so no two names meet. */
function identifier(name: string): string {
  const encode = (text: string): string => Buffer.from(text).toString('hex').replace(/../g, '%$&');
  return name.replace(/[^\w-]+/gu, encode);
}

/** Declares signals, and gathers their changes. Changes may be given out of order within a slot. */
class Waveform {
  readonly declarations: string[] = [];
  private readonly widths: number[] = [];
  private readonly values: (number | undefined)[] = [];
  private pending: [timeUs: number, signal: number, value: number][] = [];
  private nowUs = -1;

  scope<Signals>(name: string, declare: () => Signals): Signals {
    this.declarations.push(`$scope module ${name} $end`);
    const signals = declare();
    this.declarations.push('$upscope $end');
    return signals;
  }

  /** Words are wires too, since sigrok sizes its buffer as if an integer had one bit. */
  signal(name: string, width: number = 1): number {
    const signal = this.widths.push(width) - 1;
    this.declarations.push(`$var wire ${width} ${signal.toString(36)} ${name} $end`);
    return signal;
  }

  set(timeUs: number, signal: number, value: number): void {
    this.pending.push([Math.round(timeUs), signal, value]);
  }

  take(): string {
    let text = '';
    for (const [timeUs, signal, value] of this.pending.sort(([a], [b]) => a - b)) {
      if (value === this.values[signal]) continue;
      this.values[signal] = value;
      if (timeUs > this.nowUs) text += `#${timeUs}\n`;
      this.nowUs = Math.max(this.nowUs, timeUs);
      text += `${this.widths[signal] === 1 ? value : `b${(value >>> 0).toString(2)} `}${signal.toString(36)}\n`;
    }
    this.pending = [];
    return text;
  }
}

export const exportVcd: Exporter = function* ({ header }, slots) {
  const { network, firmware, phy, traffic } = header;
  const wave = new Waveform();
  const [slotSignal, conflict] = wave.scope('minislot', () => [wave.signal('slot', 32), wave.signal('conflict')]);
  const nodes = wave.scope('nodes', () =>
    network.nodes.map((name) =>
      wave.scope(identifier(name), () => ({
        tx: wave.signal('tx'),
        carrier: wave.signal('carrier'),
        kind: wave.signal('kind', 5),
        cells: wave.scope('memory', () =>
          firmware.cells.map(({ name, bit }) => wave.signal(identifier(name), bit === undefined ? 32 : 1)),
        ),
      })),
    ),
  );
  const links = wave.scope('links', () =>
    network.links.map((ends, link) =>
      wave.scope([link + 1, ...ends.map((node) => identifier(network.nodes[node]))].join('_'), () => ({
        queue: wave.signal('queue', 32),
        bits: firmware.linkBits.map((name) => wave.signal(identifier(name))),
      })),
    ),
  );
  yield [
    `$version minislot ${VERSION} $end`,
    '$timescale 1 us $end',
    ...wave.declarations,
    '$enddefinitions $end\n',
  ].join('\n');

  const memory = new CellChanges(nodes.length, firmware.cells.length);
  const airtimeOf = (kind: number): number => airtimeUs(phy, kind === Kind.DATA ? traffic.payloadBytes : 0);
  // On boards the next step can come sooner than the profile's airtime, so each slot waits for the next one's start.
  let finish = (_nextUs: number): void => {};
  let isFirst = true;
  for (const [slot, state] of slots) {
    const startUs = slot.steps[0].timeUs;
    finish(startUs);
    yield wave.take();
    for (const { tx, carrier, kind } of isFirst ? nodes : [])
      for (const signal of [tx, carrier, kind]) wave.set(startUs, signal, 0);
    isFirst = false;
    const queues = state.lengths.slice();
    for (const link of slot.arrived) queues[link]++;
    for (const link of slot.dropped) queues[link]--;
    const changes = slot.steps.map((step) => memory.of(step, state));
    finish = (nextUs): void => {
      let endUs = startUs;
      wave.set(startUs, slotSignal, slot.index);
      wave.set(startUs, conflict, Number(slot.conflict));
      for (const [link, { queue }] of links.entries()) wave.set(startUs, queue, queues[link]);
      for (const [index, { timeUs, frames, heard }] of slot.steps.entries()) {
        const roomUs = Math.max(0, (slot.steps[index + 1]?.timeUs ?? nextUs) - timeUs - 1);
        const lengths = new Map(frames.map(({ source, kind }) => [source, Math.min(roomUs, airtimeOf(kind))]));
        const longest = [...lengths.values()].reduce(
          (most, length) => Math.max(most, length),
          heard.length > 0 ? Math.min(roomUs, airtimeOf(Kind.ACK)) : 0,
        );
        const pulse = (signal: number, lengthUs: number = longest): void => {
          wave.set(timeUs, signal, 1);
          wave.set(timeUs + lengthUs, signal, 0);
        };
        for (const { source, kind } of frames) {
          wave.set(timeUs, nodes[source].kind, kind);
          pulse(nodes[source].tx, lengths.get(source));
        }
        for (const { node, source } of heard) pulse(nodes[node].carrier, lengths.get(source));
        endUs = timeUs + longest;
        for (const [node, cell, value] of changes[index]) wave.set(endUs, nodes[node].cells[cell], value);
      }
      for (const link of slot.acknowledged) wave.set(endUs, links[link].queue, --queues[link]);
      const { length } = firmware.linkBits;
      for (const [at, bit] of slot.linkBits.entries())
        wave.set(endUs, links[Math.floor(at / length)].bits[at % length], bit);
    };
  }
  finish(Number.POSITIVE_INFINITY);
  yield wave.take();
};
