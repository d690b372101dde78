import type { Fault } from '../../boards/faults/fault.js';
import type { MemorySpec } from '../../hal/memory.js';
import type { PhyProfile } from '../../hal/runtime/phy.js';
import { type Draft, type Path, refuse } from '../io/input/draft.js';
import { didYouMean, listOf, quote } from '../io/text/suggest.js';
import type { Channels } from './channels.js';
import type { FaultFields } from './fault-schema.js';
import { addressBook, type NodeName } from './node-names.js';

export interface FaultTarget {
  readonly nodes: readonly string[];
  readonly memory: MemorySpec;
  readonly phy: PhyProfile;
  readonly channels: Channels;
}

export function resolveFault(
  draft: Draft,
  path: Path,
  fields: FaultFields,
  { nodes, memory, phy, channels }: FaultTarget,
): Fault {
  const book = addressBook(draft, nodes);
  const addressOf = (name: NodeName, ...key: Path): number => book(name, [...path, ...key]);
  if ('until' in fields && fields.until <= fields.at) {
    refuse(draft, [...path, 'until'], `the fault would end before it begins. Use a slot after ${fields.at}.`);
  }
  const named = 'channels' in fields ? (fields.channels ?? []) : [];
  const stray = named.findIndex((one) => one !== channels.home && !channels.all.has(one));
  if (stray >= 0)
    refuse(draft, [...path, 'channels', stray], `there is no such channel: ${channels.text}. Use one of those.`);
  switch (fields.kind) {
    case 'loss':
    case 'bursty-loss':
    case 'link-down': {
      const [from, to] = (['from', 'to'] as const).map((end) =>
        fields[end] === undefined ? undefined : addressOf(fields[end], end),
      );
      return { ...fields, from, to };
    }
    case 'false-carrier':
    case 'jammer':
      return {
        ...fields,
        nodes: fields.nodes?.map((name, index) => addressOf(name, 'nodes', index)) ?? [...nodes.keys()],
      };
    case 'drift': {
      const { ppm, guardUs = phy.turnaroundUs } = fields;
      if (typeof ppm === 'number') return { ...fields, ppm, guardUs };
      const given = new Map(Object.entries(ppm).map(([name, own]) => [addressOf(name, 'ppm', name), own]));
      return { ...fields, ppm: nodes.map((_, node) => given.get(node) ?? 0), guardUs };
    }
    default: {
      const bits = Object.keys(memory).filter((name) => typeof memory[name].initial === 'boolean');
      if (fields.kind === 'flip' && !bits.includes(fields.bit)) {
        const remedy =
          bits.length > 0 ? `${didYouMean(fields.bit, bits)}Use ${listOf(bits)}.` : 'It has none: remove this.';
        refuse(draft, [...path, 'bit'], `this MAC has no bit ${quote(fields.bit)}. ${remedy}`);
      }
      return { until: fields.at + 1, ...fields, node: addressOf(fields.node, 'node') };
    }
  }
}
