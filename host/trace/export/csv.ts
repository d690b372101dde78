import { stringify } from 'csv-stringify/sync';
import { BUSY } from '../../../hal/runtime/air.js';
import { elementsOf } from '../../../hal/runtime/packed-cells.js';
import { SETTING_NAMES, Setting } from '../../../hal/runtime/tuner.js';
import { refusedIn } from '../../engine/slot.js';
import type { Scenario } from '../../scenario/scenario.js';
import type { SlotRecord, Step } from '../slot-record.js';
import { CellChanges } from './cell-changes.js';
import type { Exporter } from './exporter.js';
import { phaseTimeUs } from './phase-time.js';

/** Users' names are quoted once, here, and can never become formulas. */
function asText(name: string): string {
  return stringify([[name]], { escape_formulas: true, eof: false, quoted_match: /[\r\n;]/ });
}

type Moment = Pick<Step, 'phase' | 'timeUs'>;

/** What firmware did that is no step of its own, in the order of phases. `nodes` are quoted already. */
function callsIn(
  { layout }: Scenario,
  { naps, settings, log = [] }: SlotRecord,
  nodes: readonly string[],
): { phase: number; event: string }[] {
  return [
    ...naps.map(({ node, start, end }) => ({ phase: start, event: `sleep,${nodes[node]},,,${end - start}` })),
    ...settings.map(({ node, phase, what, value }) => ({
      phase: Math.min(phase, layout.phaseCount - 1),
      event: `${SETTING_NAMES[what]},${nodes[node]},${what === Setting.SYNC ? nodes[value] : ''},,${what === Setting.TUNE ? value : ''}`,
    })),
    ...log.map(({ node, phase, text }) => ({ phase, event: `log,${nodes[node]},,,${asText(text)}` })),
  ].sort((a, b) => a.phase - b.phase);
}

export const exportCsv: Exporter = function* ({ header, scenario }, slots) {
  const { network, firmware } = header;
  const elements = elementsOf(firmware.cells);
  const [nodes, cells, linkBits, kinds] = [
    network.nodes,
    elements.map(({ name }) => name),
    firmware.linkBits,
    scenario.kindNames,
  ].map((names) => names.map(asText));
  const links = network.links.map(([from, to]) => `${nodes[from]},${nodes[to]}`);
  const flows = header.traffic.flows?.map(({ from, to }) => `${nodes[from]},${nodes[to]}`) ?? [];
  const memory = new CellChanges(nodes.length, elements);
  let bitsBefore: readonly number[] = [];
  yield 'run,slot,phase,timeUs,event,node,peer,name,value\n';
  for (const [slot, state] of slots) {
    const rowsAt = ({ phase, timeUs }: Moment, events: readonly string[]): string =>
      events.map((event) => `${slot.run + 1},${slot.index},${phase < 0 ? '' : phase},${timeUs},${event}\n`).join('');
    const onLinks = (event: string, list: readonly number[]): string[] =>
      list.map((link) => `${event},${links[link]},,`);
    const upsets = slot.upsets.map(({ kind, node, bit }) => `${kind},${nodes[node]},,${bit ? asText(bit) : ''},`);
    const { generated = [], delivered = [], lost = [] } = slot.endToEnd ?? {};
    yield rowsAt(slot.steps[0], [
      ...generated.map((flow) => `generate,${flows[flow]},,`),
      ...onLinks('arrive', slot.arrived),
      ...onLinks('drop', refusedIn(slot)),
      ...upsets,
    ]);
    const calls = callsIn(scenario, slot, nodes);
    const callsUpTo = (phase: number): string => {
      const count = calls.findIndex((call) => call.phase > phase);
      return calls
        .splice(0, count < 0 ? calls.length : count)
        .map((call) => rowsAt({ phase: call.phase, timeUs: phaseTimeUs(scenario, slot, call.phase) }, [call.event]))
        .join('');
    };
    for (const step of slot.steps) {
      yield callsUpTo(step.phase);
      const sent = new Map(step.frames.map(({ source, kind, value }) => [source, `${kinds[kind]},${value}`]));
      yield rowsAt(step, [
        ...step.frames.map(
          ({ source, destination }) => `send,${nodes[source]},${nodes[destination] ?? ''},${sent.get(source)}`,
        ),
        ...step.frames.flatMap(({ source, payload }) =>
          payload ? `payload,${nodes[source]},,,0x${Buffer.from(payload).toString('hex')}` : [],
        ),
        ...step.heard.map(({ node, source }) =>
          source === BUSY ? `busy,${nodes[node]},,,` : `receive,${nodes[node]},${nodes[source]},${sent.get(source)}`,
        ),
        ...memory
          .of(slot.run, step, state)
          .map(([node, cell, value]) => `memory,${nodes[node]},,${cells[cell]},${value}`),
      ]);
    }
    const bits = slot.linkBits.flatMap((bit, at) =>
      bit === bitsBefore[at]
        ? []
        : `link-bit,${links[Math.floor(at / linkBits.length)]},${linkBits[at % linkBits.length]},${bit}`,
    );
    bitsBefore = slot.linkBits;
    const lastPhase = Math.max(slot.steps[slot.steps.length - 1].phase, calls.at(-1)?.phase ?? -1);
    yield callsUpTo(lastPhase);
    yield rowsAt({ phase: lastPhase, timeUs: phaseTimeUs(scenario, slot, lastPhase) }, [
      ...onLinks('active', slot.active),
      ...onLinks('deliver', slot.delivered),
      ...onLinks('acknowledge', slot.acknowledged),
      ...onLinks('give-up', slot.givenUp?.map(({ link }) => link) ?? []),
      ...delivered.map(({ flow, delay }) => `reach,${flows[flow]},,${delay}`),
      ...lost.map(
        ({ flow, link, byFirmware }) => `lose,${flows[flow]},${byFirmware ? 'firmware' : 'fullQueue'},${link + 1}`,
      ),
      ...Object.entries(slot.counters ?? {}).flatMap(([name, amount]) =>
        amount === 0 ? [] : `count,,,${asText(name)},${amount}`,
      ),
      ...(slot.broken ?? []).map((name) => `broken,,,${asText(name)},`),
      ...bits,
      ...(slot.conflict ? ['conflict,,,,'] : []),
    ]);
  }
};
