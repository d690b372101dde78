import { testNode } from 'minislot/testing';
import { describe, expect, test } from 'vitest';
import { dialogue } from '../support/dialogue.js';

// A sender's draws are its backoff and then, if it gets to decide, its activation.
function network(preset: string, mac = {}) {
  const net = dialogue({ network: preset, mac: { name: 'q-csma', window: 4, ...mac } });
  net.queues.lengths.fill(10);
  return net;
}

describe('hidden terminal: r1 hears s2', () => {
  test('T1 < T2: the CTD of r1 silences s2', () => {
    const net = network('hidden-terminal');
    expect(net.slot({ s1: [0, true], s2: [2] })).toEqual([
      'request 0: RTD s1>r1',
      'reply 0: CTD r1>s1',
      'data 0: DATA s1>r1',
      'ack 0: ACK r1>s1',
    ]);
    expect(['s1', 'r1', 's2', 'r2'].map(net.bits)).toEqual([['ACT'], ['ACT'], ['AR', 'NR'], ['AS', 'AR']]);
    expect([...net.queues.lengths]).toEqual([9, 10]);
    expect(net.probabilities).toEqual([0.5]);
  });

  test('T1 = T2: the RTDs collide at r1, and only link 2 decides', () => {
    const net = network('hidden-terminal');
    expect(net.slot({ s1: [1], s2: [1, true] })).toEqual([
      'request 1: RTD s1>r1, RTD s2>r2, busy at r1',
      'reply 1: CTD r2>s2',
      'data 0: DATA s2>r2',
      'ack 0: ACK r2>s2',
    ]);
    expect(net.bits('r1')).toEqual(['AS', 'NS']);
  });

  test('T1 > T2: r1 has overheard an RTD, and does not answer', () => {
    expect(network('hidden-terminal').slot({ s1: [3], s2: [1, true] })).toEqual([
      'request 1: RTD s2>r2',
      'reply 1: CTD r2>s2',
      'request 3: RTD s1>r1',
      'data 0: DATA s2>r2',
      'ack 0: ACK r2>s2',
    ]);
  });

  test('the NS in the CTD keeps link 1 off while link 2, which s1 cannot hear, stays on', () => {
    const net = network('hidden-terminal');
    net.slot({ s1: [3], s2: [1, true] });
    expect(net.slot({ s1: [0], s2: [1] })).toEqual([
      'request 0: RTD s1>r1',
      'reply 0: CTD r1>s1',
      'data 0: DATA s2>r2',
      'ack 0: ACK r2>s2',
    ]);
  });

  test('NR keeps link 2 off until a slot after link 1 has stopped', () => {
    const net = network('hidden-terminal');
    net.slot({ s1: [0, true], s2: [2] });
    expect(net.slot({ s1: [2], s2: [0] }).at(-2)).toBe('data 0: DATA s1>r1');
    expect(net.slot({ s1: [0, false], s2: [2] })).toEqual(['request 0: RTD s1>r1', 'reply 0: CTD r1>s1']);
    expect(net.slot({ s1: [2], s2: [0, true] }).at(-2)).toBe('data 0: DATA s2>r2');
  });
});

describe('exposed terminal: s1 hears s2', () => {
  test('s2 ignores the RTD of s1, and both links send', () => {
    const net = network('exposed-terminal');
    expect(net.slot({ s1: [0, true], s2: [2, true] })).toEqual([
      'request 0: RTD s1>r1',
      'reply 0: CTD r1>s1',
      'request 2: RTD s2>r2',
      'reply 2: CTD r2>s2',
      'data 0: DATA s1>r1, DATA s2>r2',
      'ack 0: ACK r1>s1, ACK r2>s2',
    ]);
    expect([...net.queues.lengths]).toEqual([9, 9]);
  });

  test('s2 may start though it sensed the DATA of s1', () => {
    const net = network('exposed-terminal');
    net.slot({ s1: [0, true], s2: [0, false] });
    expect(net.bits('s2')).toEqual(['NS']);
    expect(net.slot({ s1: [0, true], s2: [1, true] }).at(-2)).toBe('data 0: DATA s1>r1, DATA s2>r2');
  });
});

describe('an active link', () => {
  test('sends HOLD when its queue is empty, which its neighbours sense', () => {
    const net = network('hidden-terminal');
    net.queues.lengths[0] = 1;
    net.slot({ s1: [0, true], s2: [2] });
    expect(net.slot({ s1: [2], s2: [0] }).slice(-2)).toEqual(['data 0: HOLD s1>r1', 'ack 0: ACK r1>s1']);
    expect(net.bits('s2')).toContain('NR');
    expect(net.queues.takeLog().acknowledged).toEqual([0]);
  });

  test('repeats a packet whose ACK was lost, and the receiver delivers it once', () => {
    const net = network('hidden-terminal');
    net.slot({ s1: [0, true], s2: [2] }, ['ack 0']);
    expect(net.queues.takeLog()).toMatchObject({ delivered: [0], acknowledged: [] });
    net.slot({ s1: [2], s2: [0] });
    expect(net.queues.takeLog()).toMatchObject({ delivered: [], acknowledged: [0] });
  });

  const sendsAfter = (acks: boolean[], mac = {}) => {
    const net = network('hidden-terminal', mac);
    net.slot({ s1: [0, true], s2: [2] });
    for (const isHeard of acks) net.slot({ s1: [2], s2: [0] }, isHeard ? [] : ['ack 0']);
    return net.slot({ s1: [2], s2: [0] }).includes('data 0: DATA s1>r1');
  };

  test('is released after 3 missed ACKs in a row, and not before', () => {
    expect(sendsAfter([false, false, false])).toBe(false);
    expect(sendsAfter([false, false])).toBe(true);
    expect(sendsAfter([false, false, true, false, false])).toBe(true);
  });

  test('is never released with release 0', () => {
    expect(sendsAfter(Array(10).fill(false), { release: 0 })).toBe(true);
  });

  test('sends up to `burst` packets in a slot', () => {
    const net = network('hidden-terminal', { burst: 3 });
    net.queues.lengths[0] = 5;
    const data = (lines: string[]) => lines.filter((line) => line.startsWith('data'));
    expect(data(net.slot({ s1: [0, true], s2: [2] }))).toHaveLength(3);
    expect(data(net.slot({ s1: [2], s2: [0] }))).toEqual(['data 0: DATA s1>r1', 'data 1: DATA s1>r1']);
  });
});

test('a node that receives on one link does not start another', () => {
  const links = [
    { from: 'a', to: 'b' },
    { from: 'b', to: 'c' },
    { from: 'b', to: 'd' },
  ];
  const net = dialogue({ network: { links }, mac: { window: 4, activation: [0.1, 0.2, 0.3] } });
  net.queues.lengths.fill(5);
  // b draws its link before its backoff.
  net.slot({ a: [0, true], b: [1, 3] });
  expect(net.slot({ a: [3], b: [1, 0] })).toEqual([
    'request 0: RTD b>d',
    'reply 0: CTD d>b',
    'request 3: RTD a>b',
    'data 0: DATA a>b',
    'ack 0: ACK b>a',
  ]);
  net.slot({ a: [0, false], b: [1, 3] });
  expect(net.slot({ a: [3], b: [1, 0, true] }).at(-2)).toBe('data 0: DATA b>d');
  expect(net.probabilities).toEqual([0.1, 0.1, 0.3]);
});

test.for(['q-csma', 'hybrid', 'interleaved'])('%s does not acknowledge a kind that it does not know', (mac) => {
  const answersTo = (kind: number) => {
    const node = testNode(mac, { hears: ['a'] });
    node.hear(node.layout.data(), { kind, from: 'a' });
    return node.playSlot().filter((frame) => frame.kind === 'ACK').length;
  };
  expect([0, 9].map(answersTo)).toEqual([1, 0]);
});
