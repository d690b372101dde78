import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { Html, html, page } from '../../io/html.js';
import { builtPath } from '../../io/package-files.js';
import { counted, whole } from '../../io/text/format.js';
import { isNamed } from '../../scenario/describe.js';
import { placesOf } from '../../scenario/network/places.js';
import type { PageData, PageSlot } from '../viewer/page-data.js';
import type { Exporter } from './exporter.js';
import { explanationOf } from './mac-explanation.js';
import { PageSlots } from './page-slots.js';
import { VIEWER_BODY, VIEWER_STYLE } from './viewer-markup.js';

/** A browser opens a page of this size in about a second. */
const MAX_DATA_BYTES = 12 * 2 ** 20;

/** JSON that cannot end the script element around it. */
function scriptSafe(value: PageData | PageSlot): string {
  return JSON.stringify(value).replaceAll('<', '\\u003c');
}

export const exportHtml: Exporter = function* (trace, records) {
  const { network, firmware, runs, seed } = trace.header;
  const pageSlots = new PageSlots(trace.header);
  const slots: PageSlot[] = [];
  let bytes = 0;
  for (const [record, state] of records) {
    const slot = pageSlots.next(record, state);
    slots.push(slot);
    bytes += Buffer.byteLength(scriptSafe(slot));
    if (bytes > MAX_DATA_BYTES) break;
  }
  const { nodes, links, hears } = network;
  const { miniSlots, burst, cells, linkBits, counters, invariants } = firmware;
  const isBuiltIn = firmware.source === undefined;
  const places = placesOf(trace.scenario.network);
  const data: PageData = {
    nodes,
    places,
    links,
    flows: trace.header.traffic.flows?.map(({ from, to }) => [from, to]) ?? [],
    hears,
    cells,
    rowLength: firmware.rowLength,
    linkBits,
    kinds: trace.scenario.kindNames,
    counters,
    invariants,
    isBuiltIn,
    homeChannel: trace.scenario.channels.home,
    miniSlots,
    burst,
    runs,
    slots,
  };

  const script = readFileSync(builtPath('viewer.js'), 'utf8');
  const title = isNamed(network.name) ? `${firmware.name} on ${network.name}` : firmware.name;
  const nameOf = (slot?: PageSlot): string =>
    `${whole(slot?.index ?? 0)}${runs > 1 ? ` of run ${(slot?.run ?? 0) + 1}` : ''}`;
  const held =
    slots.length === trace.count()
      ? `This page holds all ${counted(slots.length, 'slot')}.`
      : `This page holds slots ${nameOf(slots[0])} to ${nameOf(slots.at(-1))} of the trace's ${whole(trace.count())}. Export others with --from.`;
  const viewer = html`${VIEWER_BODY}${isBuiltIn ? explanationOf(firmware.name) : ''}
<script type="application/json" id="data">${new Html(scriptSafe(data))}</script>
<script>${new Html(script)}</script>`;
  const body = html`<header><h1>${title}</h1> <span id="held">Seed ${seed}. ${held}${trace.truncated ? ' The trace is truncated.' : ''}</span></header>
${slots.length > 0 ? viewer : ''}`;
  yield page(title, VIEWER_STYLE, body, createHash('sha256').update(script).digest('base64'));
};
