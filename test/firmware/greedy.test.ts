import { expect, test } from 'vitest';
import { frameOf } from '../../firmware/parts/backoff.js';
import { dialogue } from '../support/dialogue.js';

const FORK = { links: ['b', 'c', 'd'].map((to) => ({ from: 'a', to })) };

test('D-GMS frames change at exact powers of the base', () => {
  const frames = (options: { frames: number; base: number }, queues: number[]) =>
    queues.map((q) => frameOf(options, q));
  expect(frames({ frames: 3, base: 8 }, [1, 7, 8, 63, 64, 511, 512, 2 ** 31 - 1])).toEqual([2, 2, 1, 1, 0, 0, 0, 0]);
  expect(frames({ frames: 5, base: 5 }, [124, 125])).toEqual([2, 1]);
});

test('D-MS picks among its backlogged links, and keeps nothing for the next slot', () => {
  const net = dialogue({ network: FORK, mac: 'd-ms' });
  net.queues.lengths.set([0, 9, 1]);
  expect(net.slot({ a: [1, 7] })).toEqual([
    'request 7: RTS a>d',
    'reply 7: CTS d>a',
    'data 0: DATA a>d',
    'ack 0: ACK d>a',
  ]);
  net.queues.lengths.fill(0);
  expect(net.slot()).toEqual([]);
});

test('D-GMS picks its longest queue, and draws only between equals', () => {
  const net = dialogue({ network: FORK, mac: 'd-gms' });
  net.queues.lengths.set([8, 3, 8]);
  expect(net.slot({ a: [1, 2] })[0]).toBe('request 18: RTS a>d');
  expect(net.slot({ a: [0] })[0]).toBe('request 16: RTS a>b');
});

test('under D-GMS the longer queue goes first, whatever the draws', () => {
  const net = dialogue({ network: 'hidden-terminal', mac: 'd-gms' });
  net.queues.lengths.set([64, 63]);
  expect(net.slot({ s1: [15], s2: [0] }).slice(0, 3)).toEqual([
    'request 15: RTS s1>r1',
    'reply 15: CTS r1>s1',
    'data 0: DATA s1>r1',
  ]);
});
