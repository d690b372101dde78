import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { folderWith, MAIN, startNode } from '../../support/cli.js';
import { load } from '../../support/load-file.js';
import * as files from '../../support/network-files.js';

const { cooja, csv, K7, MOTES, UDGM } = files;

test.for([
  ['n.csv', 'from,to,rate\na,b,0,5', /n.csv:2: this row has 4 cells.*decimal comma/],
  ['n.csv', 'id,x,y\na,"1,250",0\nb,3,0', /n.csv:2: x: "1,250" is ambiguous/],
  ['n.csv', 'id;x;y\na;1.250;0\nb;3,5;0', /"1.250" is ambiguous/],
  ['n.csv', 'from,to,pdr\na,b,95', /n.csv:2: pdr: "95" is not allowed.*% sign/],
  ['n.csv', 'title\nfrom,to\n\na,b\na,b', /n.csv:5: this link is on line 4 too/],
  ['n.csv', 'a,b\n1,2', /no header.*from, to; or id, x, y/],
  ['n.csv', 'from,to\n"a,b\nc,d', /quoted cell does not end/],
  ['n.csv', 'id,x,y\na,1,1\na,2,2', /n.csv:3: id: "a" is listed twice/],
  ['arrivals.csv', 'slot,from,to\n1,no,01', /arrivals.csv:2: the network has no link from "no" to "01"/],
  ['n.csv', Buffer.from('from,to\nb,\xcc\xe0\xec\xe5', 'latin1'), /n.csv:2: this is in an unknown code page/],
  ['n.csv', 'id,x,y\na,1,1\nb,1,2\nTotal,2,3', /row of totals/],
  ['arrivals.csv', 'time,link\n45364.54,1', /may be seconds, or a spreadsheet's number/],
  ['n.k7.gz', gzipSync(csv(K7)).subarray(0, 60), /cut short/],
  ['n.csc', cooja(UDGM, MOTES).replace('</mote>', ''), /n.csc:\d+: not valid XML/],
  ['n.csc', cooja(UDGM, MOTES).replace('<id>3', '<id>7'), /two motes have the id "7"/],
  ['n.csc', '<!DOCTYPE a [<!ENTITY e SYSTEM "links.csv">]><simconf>&e;</simconf>', /declares entities/],
  ['s.yaml', 'network: ring-9\ntraffic: { rate: 0,5 }', /a comma ends a number/],
] as const)('%s is refused with its cause (%$)', async ([name, content, message]) => {
  await expect(load(name, content)).rejects.toThrow(message);
});

const layers = (line: (level: number) => string) => Array.from({ length: 9 }, (_, level) => line(level + 1)).join('\n');
const crowd = (count: number) => `id,x,y\n${Array.from({ length: count }, (_, node) => `${node},0,0`).join('\n')}`;

test.for<[string, () => string | Uint8Array, RegExp]>([
  ['bomb.k7.gz', () => Buffer.concat(new Array(100).fill(gzipSync(Buffer.alloc(2 ** 24, '\n')))), /limit of 200 times/],
  [
    'bomb.yaml',
    () => `a0: &a0 [x]\n${layers((level) => `a${level}: &a${level} [${new Array(9).fill(`*a${level - 1}`)}]`)}`,
    /limit of 1,000 uses of aliases/,
  ],
  [
    'bomb.csc',
    () =>
      `<!DOCTYPE a [<!ENTITY e0 "x">${layers((level) => `<!ENTITY e${level} "${`&e${level - 1};`.repeat(9)}">`)}]><a>&e9;</a>`,
    /entities/,
  ],
  ['deep.yaml', () => '['.repeat(100_000), /limit of 64 levels/],
  ['deep.csc', () => '<a>'.repeat(100_000), /limit of 64 levels/],
  ['clique.csv', () => crowd(60_000), /limit of 500,000 pairs of nodes/],
  ['clique.csv', () => crowd(900), /limit of 200,000 links/],
  ['clique.csv', () => crowd(600), /limit of 200,000,000 pairs of conflicting links/],
])('%s is refused under a 256 MB heap, by its limit (%$)', async ([name, content, message]) => {
  const [, ended] = startNode(['--max-old-space-size=256', MAIN, 'run', name], folderWith({ [name]: content() }));
  expect(await ended).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});
