import { stringify } from 'csv-stringify/sync';
import { Document, isMap, isSeq } from 'yaml';
import type { BoardReport, BoardSettings, Desk } from '../../../boards/board.js';
import { BOARD_KINDS } from '../../../boards/kinds.js';
import { BROADCAST, Kind } from '../../../hal/frame.js';
import { encodeFrame } from '../../../hal/runtime/frame-codec.js';
import type { BoardsFields } from '../../scenario/schema.js';

export interface SurveyedPair {
  readonly from: string;
  readonly to: string;
  readonly sent: number;
  readonly received: number;
  readonly deliveryRatio: number;
  /** The mean in dBm; `null` if nothing was received. */
  readonly rssi: number | null;
}

export interface Survey {
  readonly pairs: readonly SurveyedPair[];
  readonly boards: readonly BoardReport[];
}

/** A link needs its DATA and its ACK, so both directions must do this well. */
export const LINK_RATIO = 0.5;

/** The boards take turns to send a full-length frame, so that a passing disturbance meets them all alike. */
export async function survey(desk: Desk, frames: number, payloadBytes: number, onRound: () => void): Promise<Survey> {
  const sent = desk.boards.map(() => 0);
  const strengths = desk.boards.map(() => desk.boards.map((): number[] => []));
  for (let round = 0; round < frames; round++) {
    for (const board of desk.boards.keys()) {
      const frame = { kind: Kind.DATA, source: board, destination: BROADCAST, value: (round >> 8) & 0xff };
      const psdu = encodeFrame(frame, { panId: desk.panId, stamp: round & 0xff }, payloadBytes);
      const exchange = await desk.exchange([{ board, psdu }]);
      if (exchange.sent.length === 0) continue;
      sent[board]++;
      for (const { listener, frame } of exchange.receptions) if (frame) strengths[board][listener].push(frame.rssi);
    }
    onRound();
  }
  const boards = desk.boards.map((board) => board.report());
  const pairOf = (from: number, to: number): SurveyedPair => {
    const { length: received } = strengths[from][to];
    const total = strengths[from][to].reduce((sum, rssi) => sum + rssi, 0);
    return {
      from: boards[from].node ?? '',
      to: boards[to].node ?? '',
      sent: sent[from],
      received,
      deliveryRatio: received / Math.max(1, sent[from]),
      rssi: received > 0 ? Math.round((10 * total) / received) / 10 : null,
    };
  };
  const indices = [...boards.keys()];
  return {
    pairs: indices.flatMap((from) => indices.filter((to) => to !== from).map((to) => pairOf(from, to))),
    boards,
  };
}

/** Carrier sense is what shows a collision, and a receiver decodes well below its level. */
export function surveyWarnings({ pairs }: Survey, settings: readonly BoardSettings[]): string[] {
  return pairs.flatMap(({ from, to, rssi }) => {
    const listener = settings.find(({ node }) => node === to);
    if (!listener || !BOARD_KINDS[listener.kind].overlaps || rssi === null || rssi >= listener.carrierSense) return [];
    return (
      `${to} receives ${from} at ${rssi} dBm, below its carrier sense, ${listener.carrierSense} dBm, so their ` +
      'collisions may read as silence. Lower boards.carrierSense, or raise --power.'
    );
  });
}

/** Both ways of each pair, those that make a link, and the nodes on them. */
export function linksFound({ pairs, boards }: Survey): {
  both: SurveyedPair[][];
  links: SurveyedPair[][];
  linked: Set<string>;
} {
  const names = boards.map(({ node }) => node);
  const both = pairs
    .filter(({ from, to }) => names.indexOf(from) < names.indexOf(to))
    .map((there) => [there, pairs.find(({ from, to }) => from === there.to && to === there.from) as SurveyedPair]);
  const links = both.filter((ways) => ways.every(({ deliveryRatio }) => deliveryRatio >= LINK_RATIO));
  return { both, links, linked: new Set(links.flat().map(({ from }) => from)) };
}

/** Gives nothing if no pair makes a link. A board that is on no link is left out. */
export function surveyedScenario(found: Survey, fields: BoardsFields): string | undefined {
  const { both, links, linked } = linksFound(found);
  if (links.length === 0) return undefined;
  const hears = both.filter(
    (ways) =>
      !links.includes(ways) && ways.some(({ received }) => received > 0) && ways.every(({ to }) => linked.has(to)),
  );
  const document = new Document({
    network: {
      links: links.map(([{ from, to }]) => ({ from, to })),
      ...(hears.length > 0 && { hears: hears.map(([{ from, to }]) => [from, to]) }),
    },
    boards: { ...fields, nodes: Object.fromEntries(Object.entries(fields.nodes).filter(([name]) => linked.has(name))) },
    slots: 1000,
  });
  const measured = ({ deliveryRatio, rssi }: SurveyedPair): string =>
    `${Math.round(100 * deliveryRatio)}%${rssi === null ? '' : ` at ${rssi} dBm`}`;
  for (const [key, rows] of Object.entries({ links, hears })) {
    const list = document.getIn(['network', key]);
    for (const [index, item] of (isSeq(list) ? list.items : []).entries()) {
      const comment = ` ${measured(rows[index][0])}; back ${measured(rows[index][1])}`;
      if (isMap(item) || isSeq(item)) Object.assign(item, { flow: true, comment });
    }
  }
  return document.toString();
}

/** A K7 trace of one moment. A nanoCUL has no channel number, so its rows hold for all. */
export function surveyedK7({ pairs, boards }: Survey, channel: number | undefined, payloadBytes: number): string {
  const now = new Date().toISOString().slice(0, 19).replace('T', ' ');
  const channels = channel === undefined ? [] : [channel];
  const header = {
    start_date: now,
    stop_date: now,
    location: 'survey',
    node_count: boards.length,
    channels,
    tx_length: payloadBytes,
    interframe_duration: 0,
  };
  const rows = pairs.map(({ from, to, rssi, deliveryRatio, sent }) => [
    now,
    from,
    to,
    channel,
    rssi,
    deliveryRatio,
    sent,
  ]);
  const columns = ['datetime', 'src', 'dst', 'channel', 'mean_rssi', 'pdr', 'tx_count'];
  return `${JSON.stringify(header)}\n${stringify([columns, ...rows.map((row) => row.map(asCell))])}`;
}

/** Names must not become formulas, and negative numbers must stay numbers. */
function asCell(value: unknown): unknown {
  return typeof value === 'string' ? value.replace(/^[-=+@]/, "'$&") : value;
}
