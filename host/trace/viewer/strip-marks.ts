// What the strip shows of each node in one slot, and its legend.
import { Kind } from '../../../hal/frame.js';
import { COLOUR, channelColour } from './canvas.js';
import type { Cursor } from './cursor.js';
import type { PageSlot } from './page-data.js';
import { channelOf, offTimesIn } from './radios.js';

/** `height` is a share of the row. A later mark covers an earlier one. */
export type Mark = readonly [node: number, colour: string, height: number];

export interface Colouring {
  readonly legend: readonly (readonly [colour: string, label: string])[];
  marksOf(slot: PageSlot): Mark[];
}

const RECEIVED = '#a6ddce';
const KIND_COLOURS = [COLOUR.request, COLOUR.reply, COLOUR.ink, '#56b4e9', '#8c6d31', '#b5b500'];
const THIN = 0.35;

function sleepMarks({ layout }: Cursor, slot: PageSlot): Mark[] {
  const phasesOff = new Map<number, number>();
  for (const [node, start, end] of offTimesIn(slot, layout.phaseCount))
    phasesOff.set(node, (phasesOff.get(node) ?? 0) + end - start);
  return [...phasesOff]
    .filter(([, phases]) => 2 * phases > layout.phaseCount)
    .map(([node]) => [node, COLOUR.asleep, 1]);
}

function sleepLegend({ hasOffTimes }: Cursor): Colouring['legend'] {
  return hasOffTimes ? [[COLOUR.asleep, 'off in most phases']] : [];
}

export function byKind(cursor: Cursor): Colouring {
  const { data } = cursor;
  const sent = new Set<number>();
  for (const { steps } of data.slots) for (const { frames } of steps) for (const frame of frames) sent.add(frame[2]);
  const controls = [...sent].filter((kind) => kind !== Kind.DATA).sort((a, b) => a - b);
  // ACK keeps the colour that it has in the timeline.
  const others = controls.filter((kind) => kind !== Kind.ACK);
  const colourOf = (kind: number): string =>
    kind === Kind.ACK ? COLOUR.ack : KIND_COLOURS[others.indexOf(kind) % KIND_COLOURS.length];
  const dataLegend: Colouring['legend'] = [
    [COLOUR.data, 'sends DATA'],
    [RECEIVED, 'receives it'],
    [COLOUR.collision, 'sends DATA that is not received'],
  ];
  return {
    legend: [
      ...(sent.has(Kind.DATA) ? dataLegend : []),
      ...controls.map((kind) => [colourOf(kind), data.kinds[kind]] as const),
      ...sleepLegend(cursor),
    ],
    marksOf(slot: PageSlot): Mark[] {
      const marks = new Map<number, Mark>();
      for (const { frames, heard } of slot.steps) {
        for (const [from, to, kind] of frames) {
          if (kind === Kind.DATA) {
            const isReceived = heard.some(([node, source]) => node === to && source === from);
            marks.set(from, [from, isReceived ? COLOUR.data : COLOUR.collision, 1]);
            if (isReceived && marks.get(to)?.[2] !== 1) marks.set(to, [to, RECEIVED, 1]);
          } else if (!marks.has(from)) marks.set(from, [from, colourOf(kind), THIN]);
        }
      }
      return [...sleepMarks(cursor, slot), ...marks.values()];
    },
  };
}

export function byChannel(cursor: Cursor): Colouring {
  const { data, layout, channels } = cursor;
  return {
    legend: [...channels.map((one) => [channelColour(channels, one), String(one)] as const), ...sleepLegend(cursor)],
    marksOf(slot: PageSlot): Mark[] {
      const markOf = (node: number, phase: number, height: number): Mark => [
        node,
        channelColour(channels, channelOf(data, slot, node, phase)),
        height,
      ];
      const marks = new Map([...data.nodes.keys()].map((node) => [node, markOf(node, layout.data(), THIN)]));
      for (const mark of sleepMarks(cursor, slot)) marks.set(mark[0], mark);
      for (const { phase, frames } of slot.steps.toReversed())
        for (const [from, , kind] of frames) if (kind !== Kind.ACK) marks.set(from, markOf(from, phase, 1));
      return [...marks.values()];
    },
  };
}
