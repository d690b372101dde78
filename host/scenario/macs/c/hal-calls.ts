// The calls of minislot.h, on the same `Radio` that firmware in TypeScript has.
import type { FrameHead } from '../../../../hal/frame.js';
import type { Radio } from '../../../../hal/radio.js';
import type { Heap } from './heap.js';
import type { Imports } from './libc.js';

export const CONFIGURING_CALLS = ['ms_option', 'ms_declare_counter', 'ms_name_kind', 'ms_clear_each_slot'] as const;

export function forbidden(names: readonly string[], why: string): Imports {
  const refusal = (name: string) => (): never => {
    throw new Error(`${name} ${why}`);
  };
  return Object.fromEntries(names.map((name) => [name, refusal(name)]));
}

export function radioCalls(radio: Radio, heap: () => Heap, counters: readonly string[]): Imports {
  const head = { kind: 0, value: 0, source: 0, destination: 0 };
  const headAt = (at: number): FrameHead => {
    if (at === 0) throw new Error('a null pointer is used');
    const { bytes } = heap();
    head.kind = bytes[at];
    head.value = bytes[at + 1];
    head.source = bytes[at + 2] | (bytes[at + 3] << 8);
    head.destination = bytes[at + 4] | (bytes[at + 5] << 8);
    return head;
  };
  return {
    ms_address: (): number => radio.address,
    ms_link_count: (): number => radio.linkCount,
    ms_peer: (link: number): number => radio.peer(link),
    ms_queue_length: (link: number): number => radio.queueLength(link),
    ms_request_phase: (miniSlot: number): number => radio.layout.request(miniSlot),
    ms_data_phase: (exchange: number): number => radio.layout.data(exchange),
    ms_phase_count: (): number => radio.layout.phaseCount,
    ms_role_of: (phase: number): number => radio.layout.roleOf(phase),
    ms_set_timer: (phase: number): void => radio.setTimer(phase),
    ms_send: (phase: number, kind: number, to: number, value: number): void => radio.send(phase, kind, to, value),
    ms_send_payload: (phase: number, kind: number, to: number, value: number, payload: number, length: number): void =>
      radio.send(phase, kind, to, value, heap().span(payload, length)),
    ms_send_packet: (phase: number, link: number): void => radio.sendPacket(phase, link),
    ms_send_packet_payload: (phase: number, link: number, payload: number, length: number): void =>
      radio.sendPacket(phase, link, heap().span(payload, length)),
    ms_deliver: (frame: number): number => (radio.deliver(headAt(frame)) ? 1 : 0),
    ms_acknowledge: (frame: number): number => (radio.acknowledge(headAt(frame)) ? 1 : 0),
    ms_drop: (link: number): void => radio.drop(link),
    ms_sleep: (untilPhase: number): void => radio.sleep(untilPhase),
    ms_tune: (channel: number): void => radio.tune(channel),
    ms_sync: (frame: number): void => radio.sync(headAt(frame)),
    ms_scan: (): void => radio.scan(),
    ms_below: (bound: number): number => radio.below(bound >>> 0),
    ms_chance(numerator: number, denominator: number): number {
      const probability = (numerator >>> 0) / (denominator >>> 0);
      if (probability <= 1) return radio.chance(probability) ? 1 : 0;
      throw new Error(`ms_chance takes a share from 0 to 1, not ${numerator >>> 0} / ${denominator >>> 0}`);
    },
    ms_count(nameAt: number, amount: number): void {
      const name = heap().text(nameAt);
      if (!counters.includes(name))
        throw new Error(`there is no counter ${JSON.stringify(name)}. Call ms_declare_counter in ms_configure`);
      radio.count(name, amount);
    },
    ms_log: (text: number): void => radio.log(heap().text(text)),
  };
}

export const RADIO_CALLS = Object.keys(radioCalls(undefined as never, undefined as never, []));
