import { Kind } from '../../../hal/frame.js';
import { Setting } from '../../../hal/runtime/tuner.js';
import type { Cursor } from './cursor.js';
import type { PageFrame } from './page-data.js';
import { channelOf } from './radios.js';

const MAX_NAMES = 5;

/** True of the built-in MACs only. */
const MEANINGS: Readonly<Record<number, string>> = {
  [Kind.RTD]: 'asks its receiver whether their link may decide',
  [Kind.CTD]: 'agrees, and tells what it sensed in the last slot, so the sender decides',
  [Kind.RTS]: "asks for this slot's data phase",
  [Kind.CTS]: 'grants the data phase',
  [Kind.RESV]: 'reserves the channel for an active link',
  [Kind.DATA]: 'carries a packet',
  [Kind.HOLD]: 'keeps the channel for an active link with an empty queue',
  [Kind.ACK]: 'confirms it',
};

export function some(names: readonly string[]): string {
  return (
    names.slice(0, MAX_NAMES).join(', ') + (names.length > MAX_NAMES ? ` and ${names.length - MAX_NAMES} more` : '')
  );
}

export function phaseName({ layout }: Cursor, phase: number): string {
  if (phase < 0) return 'start';
  return phase < layout.phaseCount ? layout.nameOf(phase) : 'the end';
}

export function slotName({ data }: Cursor, place: number): string {
  const { run, index } = data.slots[place];
  return `${data.runs > 1 ? `Run ${run + 1}, slot` : 'Slot'} ${index}`;
}

export function placeOf(cursor: Cursor): string {
  return `${slotName(cursor, cursor.slotPlace)}, ${phaseName(cursor, cursor.step.phase)}`;
}

function tellStart({ data: { nodes }, slot }: Cursor): string[] {
  const upsets = (slot.upsets ?? []).map(([node, kind, bit]) =>
    kind === 'flip' ? `${bit} flips at ${nodes[node]}` : `${nodes[node]} ${kind === 'down' ? 'is down' : 'reboots'}`,
  );
  return upsets.length > 0 ? [`The slot begins: ${some(upsets)}.`] : ['The slot begins.'];
}

function tellAir({ data, slot, step, channels }: Cursor): string[] {
  const { nodes, kinds, isBuiltIn } = data;
  const pairOf = ([from, to]: PageFrame): string =>
    `${nodes[from]}→${nodes[to] ?? 'all'}${channels.length > 0 ? ` on channel ${channelOf(data, slot, from, step.phase)}` : ''}`;
  const sentences = [...new Set(step.frames.map(([, , kind]) => kind))].map((kind) => {
    const pairs = step.frames.filter((frame) => frame[2] === kind).map(pairOf);
    return `${kinds[kind]} ${some(pairs)}${isBuiltIn && MEANINGS[kind] ? `: ${MEANINGS[kind]}` : ''}.`;
  });
  if (sentences.length === 0) sentences.push('Nothing is sent.');
  const busy = step.heard.filter(([, source]) => source < 0).map(([node]) => nodes[node]);
  if (busy.length > 0) sentences.push(`Energy but no frame at ${some(busy)}.`);
  return sentences;
}

/** The trace gives these no phase, so they are told at every step. */
function tellSlot({ data: { nodes, links, flows, invariants }, slot }: Cursor): string[] {
  const named = (list: readonly number[]): string =>
    some([...new Set(list)].map((link) => links[link].map((node) => nodes[node]).join('→')));
  const packets = ({ length }: readonly number[]): string => (length === 1 ? 'a packet' : `${length} packets`);
  const { conflict, broken, givenUp, refused, reached, lost, isUnfinished } = slot;
  const journey = (flow: number): string => `from ${nodes[flows[flow][0]]} to ${nodes[flows[flow][1]]}`;
  return [
    isUnfinished && 'Firmware threw an error in this slot.',
    conflict && 'Conflict: links that interfere send together in this slot.',
    broken && `Broken as this slot ends: ${some(broken.map((invariant) => `“${invariants[invariant]}”`))}.`,
    givenUp && `In this slot firmware drops ${packets(givenUp)} of ${named(givenUp)}.`,
    refused && `Full queues turn away ${packets(refused)} of ${named(refused)}.`,
    reached && `Delivered end to end: ${some(reached.map(([flow, delay]) => `${journey(flow)}, delay ${delay}`))}.`,
    lost && `Lost on the way ${some(lost.map(journey))}.`,
  ].filter((sentence) => typeof sentence === 'string');
}

/** The step in words. It says what the trace shows, and guesses at no purpose. */
export function narrate(cursor: Cursor): string {
  const { data, step, memories } = cursor;
  const sentences = step.phase < 0 ? tellStart(cursor) : tellAir(cursor);
  const changed = step.frames.length > 0 ? [] : memories.nodesChangedIn(step).map((node) => data.nodes[node]);
  if (changed.length > 0) sentences.push(`Memory changes at ${some(changed)}.`);
  return [...sentences, ...tellSlot(cursor)].join(' ');
}

/** What the chosen node does to its radio in this slot. */
export function narrateRadio(cursor: Cursor): string {
  const { data, slot, node } = cursor;
  const deeds: [phase: number, text: string][] = [];
  for (const [, start, end] of slot.naps?.filter(([who]) => who === node) ?? [])
    deeds.push([start, `sleeps from ${phaseName(cursor, start)} until ${phaseName(cursor, end)}`]);
  for (const [, phase, what, value] of slot.settings?.filter(([who]) => who === node) ?? []) {
    const when = phaseName(cursor, phase);
    if (what === Setting.TUNE) deeds.push([phase, `is on channel ${value} from ${when}`]);
    else deeds.push([phase, what === Setting.SYNC ? `syncs to ${data.nodes[value]}` : `scans from ${when}`]);
  }
  if (slot.upsets?.some(([who, kind]) => who === node && kind === 'down')) deeds.push([0, 'is down']);
  const texts = deeds.sort(([a], [b]) => a - b).map(([, text]) => text);
  return texts.length > 0 ? `In this slot it ${texts.join(', ')}.` : '';
}
