import { counted, figure, table } from '../../io/text/format.js';
import { CUT_ROWS, MAX_LINK_ROWS } from '../describe.js';
import { pairKey } from '../network/network.js';
import type { Scenario } from '../scenario.js';
import { linksOfRoute } from '../traffic/routes.js';

/** The routes of a long line would together take the square of its length. */
const MAX_LISTED_HOPS = 256;
const MAX_SHOWN_NODES = 10;

export interface InspectedFlow {
  readonly from: string;
  readonly to: string;
  readonly hops: number;
  readonly rate: number;
  /** Expected for one packet, over all hops. */
  readonly transmissions: number;
  /** The nodes, with both ends; `null` if they are very many. */
  readonly route: readonly string[] | null;
}

export function inspectFlows({ nodes, network: { links }, traffic, routes }: Scenario): InspectedFlow[] | undefined {
  if (!routes) return undefined;
  return traffic.flows?.map(({ from, to, hops, rate }, flow) => ({
    from: nodes[from],
    to: nodes[to],
    hops,
    rate,
    transmissions: routes.hops.get(pairKey(from, to))?.transmissions ?? hops,
    route:
      hops > MAX_LISTED_HOPS
        ? null
        : [nodes[from], ...linksOfRoute(routes, links, flow).map((link) => nodes[links.to[link]])],
  }));
}

export function routeTable(flows: readonly InspectedFlow[]): string[] {
  const isCut = flows.length > MAX_LINK_ROWS;
  const shown = isCut ? flows.toSorted((a, b) => b.transmissions - a.transmissions).slice(0, CUT_ROWS) : flows;
  const rows = shown.map(({ from, to, hops, rate, transmissions, route }) => [
    figure(rate),
    String(hops),
    figure(transmissions),
    (route && hops < MAX_SHOWN_NODES ? route : [...(route?.slice(0, MAX_SHOWN_NODES - 2) ?? [from]), '…', to]).join(
      ' → ',
    ),
  ]);
  return [
    ...table([['Rate', 'Hops', 'Transmissions', 'Route'], ...rows], 'rrrl'),
    ...(isCut ? [`  These are the longest of ${counted(flows.length, 'route')}; --json has them all.`] : []),
  ];
}
