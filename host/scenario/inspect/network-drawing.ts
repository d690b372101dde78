import { rowOf } from '../../../hal/runtime/adjacency.js';
import { type Html, html } from '../../io/html.js';
import { counted } from '../../io/text/format.js';
import { printable } from '../../io/text/suggest.js';
import { conflictGraphOf } from '../network/conflict-graph.js';
import { hearingPairs, linkPairs, type Pair } from '../network/network.js';
import { placesOf } from '../network/places.js';
import type { Scenario } from '../scenario.js';
import { sumOverRoutes } from '../traffic/routes.js';

const [PANEL, MARGIN, TOP] = [560, 50, 40];
const MAX_LABELS = 120;
/** More lines than this are only a dark patch, and a large file. */
const MAX_LINES = 30_000;

function lines(points: readonly Pair[], pairs: readonly Pair[], colour: string): Html {
  const path = pairs.slice(0, MAX_LINES).map(([one, other]) => `M${points[one].join(' ')}L${points[other].join(' ')}`);
  return html`<path d="${path.join('')}" stroke="${colour}" fill="none"/>\n`;
}

function dots(
  points: readonly Pair[],
  labels: readonly string[],
  radius: number,
  colourOf: (index: number) => string,
): Html[] {
  return points.map(([x, y], index) => {
    const label = printable(labels[index]).replace(/[\ufffe\uffff]/g, '?');
    const text =
      points.length <= MAX_LABELS ? html`<text x="${x + radius + 2}" y="${y - radius - 1}">${label}</text>` : '';
    return html`<circle cx="${x}" cy="${y}" r="${radius}" fill="${colourOf(index)}" stroke="#1a1a1a"><title>${label}</title></circle>${text}\n`;
  });
}

/** The network, and beside it its conflict graph, with each link drawn as a dot where it lies. */
export function drawNetwork({ network, nodes, routes }: Scenario): string {
  const [links, graph] = [linkPairs(network), conflictGraphOf(network)];
  const round = (value: number): number => Math.round(10 * value) / 10;
  const points = placesOf(network).map(
    ([x, y]): Pair => [round(MARGIN + x * (PANEL - 2 * MARGIN)), round(TOP + MARGIN + y * (PANEL - 2 * MARGIN))],
  );
  // Short of the middle, so that two links between the same nodes stay apart.
  const middles = links.map(
    ([from, to]): Pair => [
      round(PANEL + 0.55 * points[from][0] + 0.45 * points[to][0]),
      round(0.55 * points[from][1] + 0.45 * points[to][1]),
    ],
  );
  const conflicts: Pair[] = [];
  for (let link = 0; link < links.length && conflicts.length < MAX_LINES; link++) {
    for (const other of rowOf(graph, link)) if (other > link) conflicts.push([link, other]);
  }
  const radius = round(Math.max(1, Math.min(7, 50 / Math.sqrt(nodes.length))));
  const linked = new Set(links.flat());
  const crossing =
    routes &&
    sumOverRoutes(
      routes,
      network.links,
      routes.ends.map(() => 1),
    );
  const mostFlows = crossing?.reduce((most, count) => Math.max(most, count)) ?? 1;
  const bands = links
    .slice(0, MAX_LINES)
    .flatMap(([from, to], link) =>
      crossing?.[link]
        ? html`<path d="M${points[from].join(' ')}L${points[to].join(' ')}" stroke-width="${round(1 + 2 * radius * Math.sqrt(crossing[link] / mostFlows))}"/>`
        : [],
    );
  const ends = new Set(routes?.ends.map(([, to]) => to));
  const arrows = links
    .slice(0, MAX_LINES)
    .map(([from, to]) => html`<path d="M${points[from].join(' ')}L${points[to].join(' ')}"/>`);
  const pairCount = graph.items.length / 2;
  return html`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${2 * PANEL} ${PANEL + TOP}" font-family="system-ui, sans-serif" font-size="11">
<rect width="100%" height="100%" fill="#fff"/>
<marker id="tip" viewBox="0 0 8 8" refX="16" refY="4" markerWidth="${radius}" markerHeight="${radius}" orient="auto"><path d="M0 1L8 4L0 7z" fill="#0072b2"/></marker>
<text x="20" y="26" font-size="15" font-weight="600">${counted(nodes.length, 'node')}, ${counted(links.length, 'link')}</text>
<text x="20" y="44">Arrows are links, grey lines join nodes that sense each other, and orange nodes are on no link.</text>
<text x="${PANEL + 20}" y="26" font-size="15" font-weight="600">${counted(pairCount, 'pair')} of links conflict</text>
<text x="${PANEL + 20}" y="44">Each dot is a link, by its number.${pairCount > MAX_LINES ? ` The first ${counted(MAX_LINES, 'pair')} are drawn.` : ''}</text>
${lines(points, hearingPairs(network.hearers), '#dcdcdc')}
${routes ? html`<text x="20" y="60">Green bands are routes, wider for more flows, and green nodes are where flows end.</text><g stroke="#a6ddce">${bands}</g>` : ''}
<g stroke="#0072b2" marker-end="url(#tip)">${arrows}</g>
${dots(points, nodes, radius, (node) => (ends.has(node) ? '#009e73' : linked.has(node) ? '#fff' : '#e69f00'))}
${lines(middles, conflicts, '#f0c3a3')}
${dots(
  middles,
  links.map((_, link) => String(link + 1)),
  round(0.7 * radius),
  () => '#0072b2',
)}
</svg>
`.markup;
}
