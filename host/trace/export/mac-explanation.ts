import { Html, html } from '../../io/html.js';

const Q_CSMA = new Html(`
<h2>Q-CSMA in four steps</h2>
<ol>
<li>Each sender waits for a random mini-slot, and asks its receiver (RTD), which answers (CTD).
<li>Whoever overhears them steps back: AS and AR, available to send and to receive, are cleared. So the links that finish a handshake do not conflict.
<li>Such a link may turn on only if it sensed no active neighbour (ACT, NS, NR; together NA). The longer its queue, the likelier it is to.
<li>All other links keep their state. Active links send DATA, and their neighbours sense them for the next slot.
</ol>
`);

const GREEDY_STAGE =
  'Here only links with long queues take these steps. The active ones then reserve the channel (RESV), which is what their neighbours sense, and links with short queues contend for what is left (RTS, CTS).';

const NOTES = new Map([
  ['q-csma', ''],
  ['hybrid', GREEDY_STAGE],
  ['interleaved', `${GREEDY_STAGE} Several chains take turns, so a slot continues from the last one of its own chain.`],
]);

/** For the built-in MAC of that name. Only the family of Q-CSMA has one. */
export function explanationOf(name: string): Html | '' {
  const note = NOTES.get(name);
  if (note === undefined) return '';
  return html`<section id="explanation">${Q_CSMA}${note && html`<p class="legend">${note}</p>`}</section>`;
}
