const SLOTS = 400;
const site = { positions: { a: [0, 0], b: [30, 0], c: [60, 5], d: [85, 0], e: [30, 35] } };
const busy = { network: 'mesh-2x3', mac: { name: 'q-csma', window: 6 }, traffic: { rate: 0.1 } };

const FAULTS = [
  { kind: 'loss', from: 'r1c1', loss: 0.2, miss: 0.1 },
  { kind: 'bursty-loss', meanGood: 20, meanBad: 5 },
  { kind: 'link-down', from: 'r1c1', to: 'r1c2', at: 50, until: 200 },
  { kind: 'false-carrier', chance: 0.02 },
  { kind: 'jammer', nodes: ['r2c2'], on: 10, off: 30 },
  { kind: 'drift', ppm: 300, resyncEvery: 100 },
  { kind: 'die', node: 'r1c2', at: 100, until: 180 },
  { kind: 'reboot', node: 'r1c2', at: 150 },
  { kind: 'flip', node: 'r1c2', bit: 'ACT', at: 150 },
];

/** One reboot or flipped bit may well change nothing. */
const repeated = (fault: { kind: string }) =>
  ['reboot', 'flip'].includes(fault.kind) ? Array.from({ length: 50 }, (_, n) => ({ ...fault, at: 7 * n })) : [fault];

const atLevel = (level: string, macs: string[]) =>
  macs.map((name) => [
    `${name} at ${level} level`,
    { network: 'ring-9', mac: name === 'hybrid' ? { name, threshold: 3 } : name, level, runs: 2 },
  ]);
const FIRMWARE = ['q-csma', 'hybrid', 'interleaved', 'd-gms', 'd-ms'];

/** By name. Files are relative to this folder. */
export const SCENARIOS = Object.fromEntries(
  [
    ...atLevel('node', FIRMWARE),
    ...atLevel('link', [...FIRMWARE, 'gms', 'mws', 'glauber']),
    ...FAULTS.map((fault) => [`the ${fault.kind} fault`, { ...busy, faults: repeated(fault) }]),
    ['all faults under interleaved', { ...busy, mac: { name: 'interleaved', depth: 3 }, faults: FAULTS }],
    ['a lossy channel', { ...busy, channel: { loss: 0.1, miss: 0.05 } }],
    ['bursts and a queue limit', { ...busy, mac: { burst: 3 }, traffic: { rate: 0.4, queueLimit: 5 } }],
    ...['poisson', 'periodic', 'bursty', 'saturated'].map((pattern) => [
      `${pattern} traffic`,
      { ...busy, traffic: { pattern } },
    ]),
    ['unit-disk', { network: site, radio: { range: 40, senseRange: 60, edgeDelivery: 0.7, sendSuccess: 0.95 } }],
    ['log-distance', { network: site, radio: { model: 'log-distance', shadowing: 4 } }],
    ['log-distance with a fault', { network: site, radio: 'log-distance', faults: [{ kind: 'loss', miss: 0.1 }] }],
    ['a K7 trace', { network: { file: 'site.k7' }, mac: { window: 4 } }],
    ["a user's MAC", { ...busy, mac: { file: 'sleepy.ts' }, energy: 'cc2420', phy: 'cc1101' }],
  ].map(([name, scenario]) => [name, { slots: SLOTS, seed: 7, ...(scenario as object) }]),
);
