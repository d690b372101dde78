import { stringify } from 'csv-stringify/sync';
import { kindName } from '../../../hal/frame.js';
import { BUSY } from '../../../hal/runtime/air.js';
import type { Step } from '../slot-record.js';
import { CellChanges } from './cell-changes.js';
import type { Exporter } from './exporter.js';

/** Users' names are quoted once, here, and can never become formulas. */
function asText(name: string): string {
  return stringify([[name]], { escape_formulas: true, eof: false, quoted_match: /[\r\n;]/ });
}

export const exportCsv: Exporter = function* ({ header }, slots) {
  const { network, firmware } = header;
  const [nodes, cells, linkBits] = [network.nodes, firmware.cells.map(({ name }) => name), firmware.linkBits].map(
    (names) => names.map(asText),
  );
  const links = network.links.map(([from, to]) => `${nodes[from]},${nodes[to]}`);
  const memory = new CellChanges(nodes.length, cells.length);
  let bitsBefore: readonly number[] = [];
  yield 'run,slot,phase,timeUs,event,node,peer,name,value\n';
  for (const [slot, state] of slots) {
    const rowsAt = ({ phase, timeUs }: Step, events: readonly string[]): string =>
      events.map((event) => `${slot.run + 1},${slot.index},${phase < 0 ? '' : phase},${timeUs},${event}\n`).join('');
    const onLinks = (event: string, list: readonly number[]): string[] =>
      list.map((link) => `${event},${links[link]},,`);
    const upsets = slot.upsets.map(({ kind, node, bit }) => `${kind},${nodes[node]},,${bit ? asText(bit) : ''},`);
    yield rowsAt(slot.steps[0], [...onLinks('arrive', slot.arrived), ...onLinks('drop', slot.dropped), ...upsets]);
    for (const step of slot.steps) {
      const sent = new Map(step.frames.map(({ source, kind, value }) => [source, `${kindName(kind)},${value}`]));
      yield rowsAt(step, [
        ...step.frames.map(
          ({ source, destination }) => `send,${nodes[source]},${nodes[destination] ?? ''},${sent.get(source)}`,
        ),
        ...step.heard.map(({ node, source }) =>
          source === BUSY ? `busy,${nodes[node]},,,` : `receive,${nodes[node]},${nodes[source]},${sent.get(source)}`,
        ),
        ...memory.of(step, state).map(([node, cell, value]) => `memory,${nodes[node]},,${cells[cell]},${value}`),
      ]);
    }
    const bits = slot.linkBits.flatMap((bit, at) =>
      bit === bitsBefore[at]
        ? []
        : `link-bit,${links[Math.floor(at / linkBits.length)]},${linkBits[at % linkBits.length]},${bit}`,
    );
    bitsBefore = slot.linkBits;
    yield rowsAt(slot.steps[slot.steps.length - 1], [
      ...onLinks('active', slot.active),
      ...onLinks('deliver', slot.delivered),
      ...onLinks('acknowledge', slot.acknowledged),
      ...bits,
      ...(slot.conflict ? ['conflict,,,,'] : []),
    ]);
  }
};
