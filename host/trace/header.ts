// What a trace says of its run. It holds resolved values, so it depends on no file, preset or default.

import * as z from 'zod';
import { kindNames, MAX_KIND, MAX_NODES } from '../../hal/frame.js';
import type { Options } from '../../hal/options.js';
import { rowOfMac } from '../../hal/runtime/bank.js';
import { endOf, rowLengthOf } from '../../hal/runtime/packed-cells.js';
import { PHY_PROFILES, type PhyName } from '../../hal/runtime/phy.js';
import { timeSlot } from '../../hal/runtime/slot-timing.js';
import { SlotLayout } from '../../hal/slot-layout.js';
import { LIMITS } from '../io/input/limits.js';
import { VERSION } from '../io/version.js';
import { channelsOfPhy } from '../scenario/channels.js';
import { buildNetwork, hearingPairs, linkPairs } from '../scenario/network/network.js';
import type { Scenario } from '../scenario/scenario.js';
import { namedFlows } from '../scenario/scenario.js';
import type { Traffic } from '../scenario/traffic/traffic.js';
import { FORMAT_VERSION } from './chunk.js';

const whole = z.int().min(0);
const pair = z.tuple([whole, whole]).readonly();
const MAX_STATE_WORDS = 2 ** 25;

const cell = z
  .object({
    name: z.string(),
    word: whole.max(0xffff),
    bit: whole.max(31).optional(),
    width: whole.min(1).max(32).optional(),
    isSigned: z.boolean().optional(),
    signAt: whole.optional(),
    length: whole.min(1).optional(),
    isPointer: z.boolean().optional(),
    initial: z.int(),
  })
  .refine((one) => endOf(one) <= 0x10000 && (one.signAt ?? -1) < 32 * one.word);

const headerSchema = z
  .object({
    minislot: z.string(),
    network: z.object({
      name: z.string(),
      nodes: z.array(z.string()).min(1).max(MAX_NODES).readonly(),
      links: z.array(pair).min(1),
      hears: z.array(pair),
      /** Pairs that may address each other, where that is more than `hears`. */
      peers: z.array(pair).optional(),
      places: z
        .array(z.tuple([z.number(), z.number()]).readonly())
        .readonly()
        .optional(),
    }),
    firmware: z
      .object({
        name: z.string(),
        /** For firmware in a file. A trace never loads it. */
        source: z.object({ file: z.string(), sha256: z.string() }).optional(),
        options: z.record(z.string(), z.union([z.number(), z.string(), z.boolean(), z.array(z.number())]).optional()),
        miniSlots: whole.max(LIMITS.miniSlots),
        burst: whole.max(256),
        depth: whole.min(1).max(256),
        controlBytes: whole.max(114).default(0),
        slotUs: whole.default(0),
        cells: z.array(cell).readonly(),
        counters: z.array(z.string()).readonly().default([]),
        kinds: z.record(z.string(), whole.max(MAX_KIND)).default({}),
        invariants: z.array(z.string()).default([]),
        linkBits: z.array(z.string()),
        /** Words for each node. Past the last cell they are padding. */
        rowLength: whole.max(0x10000).default(0),
      })
      .transform((firmware) => ({ ...firmware, rowLength: Math.max(firmware.rowLength, rowLengthOf(firmware.cells)) })),
    traffic: z.object({
      pattern: z.string(),
      load: z.number().nullable(),
      rates: z.array(z.number()),
      perSecond: z.number().optional(),
      flows: z
        .array(z.object({ from: whole, to: whole, hops: whole, rate: z.number() }))
        .readonly()
        .optional(),
      meanBurst: z.number(),
      backlog: whole,
      queueLimit: whole.nullable(),
      payloadBytes: whole.max(114),
    }),
    channel: z.object({ loss: z.number(), miss: z.number() }),
    phy: z.object({ name: z.string(), byteUs: whole, headerBytes: whole, turnaroundUs: whole, maxFrameBytes: whole }),
    /** Where each slot begins. Version 1 does not say. */
    homeChannel: whole.optional(),
    slots: whole,
    runs: whole,
    seed: whole,
    /** Present if the times were measured. `startedAt` is in milliseconds since 1970. */
    boards: z
      .object({
        startedAt: z.number(),
        panId: whole,
        list: z.array(z.record(z.string(), z.string().nullable())),
        /** The MAC ran on them, so the trace holds no memory. */
        onBoard: z.boolean().optional(),
      })
      .optional(),
    /** The firmware's draws are in the slots, and do not follow from the seed. */
    hasDraws: z.boolean(),
    /** With `hasDraws`, those made at power-on. */
    bootDraws: z
      .array(z.object({ node: whole, value: whole }))
      .readonly()
      .optional(),
  })
  .refine(
    ({ network: { nodes, links, hears, peers = [], places = nodes }, firmware: { depth, rowLength }, traffic }) => {
      const flows = traffic.flows?.map(({ from, to }) => [from, to]) ?? [];
      const isInRange = [links, hears, peers, flows].every((pairs) =>
        pairs.every((ends) => Math.max(...ends) < nodes.length),
      );
      return isInRange && places.length === nodes.length && nodes.length * depth * rowLength <= MAX_STATE_WORDS;
    },
  );

/** `version` is the format's, from the preamble. */
export type TraceHeader = z.output<typeof headerSchema> & { readonly version: number };

export function parseHeader(text: string, version: number): TraceHeader | undefined {
  try {
    return { ...headerSchema.parse(JSON.parse(text)), version };
  } catch {
    return undefined;
  }
}

export function headerOf(
  scenario: Scenario,
  extras: Pick<TraceHeader, 'boards' | 'hasDraws' | 'bootDraws'>,
): TraceHeader {
  const { network, peers, mac, options, layout, traffic, channel, slots, runs, seed } = scenario;
  const { isLoadPicked: _, batches: __, ...settings } = traffic;
  return {
    version: FORMAT_VERSION,
    minislot: VERSION,
    network: {
      name: scenario.networkName,
      nodes: network.nodeNames,
      links: linkPairs(network),
      hears: hearingPairs(network.hearers),
      peers: peers === network.hearers ? undefined : hearingPairs(peers),
      places: network.places,
    },
    firmware: {
      name: mac.name,
      // Firmware that a program passed in has no file, and must still not be taken for a built-in MAC.
      source: mac.source ?? (mac.isUsers ? { file: 'a program', sha256: '' } : undefined),
      options: options as TraceHeader['firmware']['options'],
      miniSlots: layout.miniSlots,
      burst: layout.burst,
      depth: mac.firmware?.depth?.(options) ?? 1,
      controlBytes: layout.controlBytes,
      slotUs: scenario.onBoard?.slotUs ?? layout.slotUs,
      ...rowOfMac(mac.firmware),
      counters: mac.firmware?.counters ?? [],
      kinds: mac.firmware?.kinds ?? {},
      invariants: Object.keys(mac.firmware?.invariants ?? {}),
      linkBits: Object.keys(mac.firmware?.linkBits ?? {}),
    },
    traffic: { ...settings, rates: Array.from(traffic.rates) },
    channel,
    phy: { name: scenario.phy, ...scenario.phyProfile },
    homeChannel: scenario.channels.home,
    slots,
    runs,
    seed,
    ...extras,
  };
}

/** The recorded scenario. It has no firmware, so it can be summarized and drawn, but not run. */
export function scenarioOf(header: TraceHeader): Scenario {
  const { firmware, traffic, channel, slots, runs, seed } = header;
  const { name: phy, ...phyProfile } = header.phy;
  const { name: networkName, nodes, links, hears, peers, places } = header.network;
  const network = { ...buildNetwork(nodes, links, hears), places };
  const layout = new SlotLayout(firmware.miniSlots, firmware.burst, firmware);
  const timing = timeSlot(layout, phyProfile, traffic.payloadBytes);
  return {
    nodes,
    links: links.map(([from, to]) => ({ from: nodes[from], to: nodes[to] })),
    flows: namedFlows(nodes, traffic),
    level: 'node',
    warnings: [],
    slots,
    runs,
    seed,
    slotUs: timing.slotUs,
    networkName,
    network,
    peers: peers ? buildNetwork(nodes, [], peers).hearers : network.hearers,
    boards: undefined,
    faults: [],
    mac: {
      firmware: undefined,
      name: firmware.name,
      source: firmware.source,
      options: {},
      layout: (): SlotLayout => layout,
    },
    firstRun: 0,
    options: firmware.options as Options,
    traffic: { ...traffic, rates: Float64Array.from(traffic.rates), isLoadPicked: false } as Traffic,
    channel,
    channels: channelsOfPhy(Object.hasOwn(PHY_PROFILES, phy) ? (phy as PhyName) : '802.15.4', header.homeChannel),
    kindNames: kindNames(firmware.kinds),
    phy: phy as PhyName,
    phyProfile,
    layout,
    timing,
  };
}
