import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { elementsOf } from '../../../hal/runtime/packed-cells.js';
import { refusedIn } from '../../engine/slot.js';
import { Html, html, page } from '../../io/html.js';
import { builtPath } from '../../io/package-files.js';
import { counted, whole } from '../../io/text/format.js';
import { placesOf } from '../../scenario/network/places.js';
import type { SlotRecord } from '../slot-record.js';
import type { TraceState } from '../trace-state.js';
import type { PageData, PageSlot } from '../viewer/page-data.js';
import { CellChanges } from './cell-changes.js';
import type { Exporter } from './exporter.js';
import { VIEWER_BODY, VIEWER_STYLE } from './viewer-markup.js';

/** A browser opens a page of this size in about a second. */
const MAX_DATA_BYTES = 12 * 2 ** 20;

function pageSlot(slot: SlotRecord, state: TraceState, nodes: readonly string[], cells: CellChanges): PageSlot {
  const { run, index, conflict, active } = slot;
  const queues = Array.from(state.lengths);
  for (const link of slot.arrived) queues[link]++;
  for (const link of refusedIn(slot)) queues[link]--;
  cells.of(run, slot.steps[0], state);
  const memory = nodes.map((_, node) => state.cells.map((cell) => state.valueOf(node, cell)));
  const steps = slot.steps.map((step) => ({
    phase: step.phase,
    frames: step.frames.map(({ source, destination, kind, value }) => [source, destination, kind, value] as const),
    heard: step.heard.map(({ node, source }) => [node, source] as const),
    changes: cells.of(run, step, state),
  }));
  return { run, index, conflict, active, queues, linkBits: slot.linkBits.join(''), memory, steps };
}

export const exportHtml: Exporter = function* (trace, records) {
  const { network, firmware, runs, seed } = trace.header;
  const cells = new CellChanges(network.nodes.length, elementsOf(firmware.cells));
  const slots: PageSlot[] = [];
  let bytes = 0;
  for (const [record, state] of records) {
    slots.push(pageSlot(record, state, network.nodes, cells));
    bytes += JSON.stringify(slots.at(-1)).length;
    if (bytes > MAX_DATA_BYTES) break;
  }
  const { nodes, links, hears } = network;
  const { miniSlots, burst, linkBits } = firmware;
  const places = placesOf(trace.scenario.network);
  const data: PageData = {
    nodes,
    places,
    links,
    hears,
    cells: elementsOf(firmware.cells),
    linkBits,
    miniSlots,
    burst,
    runs,
    slots,
  };

  const script = readFileSync(builtPath('viewer.js'), 'utf8');
  const title = `${firmware.name} on ${network.name}`;
  const nameOf = (slot?: PageSlot): string =>
    `${whole(slot?.index ?? 0)}${runs > 1 ? ` of run ${(slot?.run ?? 0) + 1}` : ''}`;
  const held =
    slots.length === trace.count()
      ? `This page holds all ${counted(slots.length, 'slot')}.`
      : `This page holds slots ${nameOf(slots[0])} to ${nameOf(slots.at(-1))} of the trace's ${whole(trace.count())}. Export others with --from.`;
  const viewer = html`${VIEWER_BODY}
<script type="application/json" id="data">${new Html(JSON.stringify(data).replaceAll('<', '\\u003c'))}</script>
<script>${new Html(script)}</script>`;
  const body = html`<header><h1>${title}</h1> <span id="held">Seed ${seed}. ${held}${trace.truncated ? ' The trace is truncated.' : ''}</span></header>
${slots.length > 0 ? viewer : ''}`;
  yield page(title, VIEWER_STYLE, body, createHash('sha256').update(script).digest('base64'));
};
