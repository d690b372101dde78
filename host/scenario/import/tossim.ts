// TOSSIM's gain files: `gain FROM TO dB` and `noise NODE dBm SPREAD`, or just `FROM TO dB`.
import { UNHEARD } from '../../../boards/sim/graded-bus.js';
import { counted } from '../../io/text/format.js';
import { pairKey, pairOfKey } from '../network/network.js';
import type { BareRow } from './bare-shape.js';
import { Graph } from './graph.js';
import { CARRIER_SENSE_DBM, type ImportedNetwork } from './imported.js';

/** The quiet level of the noise trace that TOSSIM's tutorial uses. */
const USUAL_NOISE_DBM = -98;
const LEAST_DELIVERY = 0.01;

/** The chance that a standard normal value lies below `z` (Abramowitz and Stegun, 26.2.17). */
function normalBelow(z: number): number {
  const t = 1 / (1 + 0.2316419 * Math.abs(z));
  const series = [1.330274429, -1.821255978, 1.781477937, -0.356563782, 0.31938153].reduce(
    (sum, term) => (sum + term) * t,
    0,
  );
  const tail = (Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI)) * series;
  return z < 0 ? tail : 1 - tail;
}

/** TOSSIM's fit to the CC2420: each of 46 symbols must survive. */
function deliveryAt(snrDb: number): number {
  return Number((normalBelow(0.9794 * (snrDb - 2.3851)) ** 46).toFixed(4));
}

export function readTossim(file: string, rows: readonly BareRow[]): ImportedNetwork {
  const graph = new Graph(file);
  const [gains, noises] = [new Map<number, number>(), new Map<number, number>()];
  let [loops, repeats] = [0, 0];
  for (const { cells, line } of rows) {
    const [word, ...values] = /^[a-z]+$/i.test(cells[0]) && cells.length > 3 ? cells : ['gain', ...cells];
    const level = (name: string, text: string): number =>
      graph.numberIn(name, text, line, -1000, 100) ?? graph.refuse(line, `${name}: empty. Give a number.`);
    if (values.length !== 3 || !/^(gain|noise)$/i.test(word) || /^(gain|noise)$/i.test(values[0]))
      graph.refuse(line, 'this is no line of a gain file. Write gain FROM TO dB, or noise NODE dBm SPREAD.');
    const from = graph.addNode(values[0], line);
    if (word.toLowerCase() === 'noise') {
      noises.set(from, level('noise', values[1]));
      continue;
    }
    const to = graph.addNode(values[1], line);
    repeats += Number(gains.has(pairKey(from, to)));
    if (from === to) loops++;
    else gains.set(pairKey(from, to), level('gain', values[2]));
  }
  const directions = Array.from(gains, ([key, gain]) => {
    const [from, to] = pairOfKey(key);
    const delivery = deliveryAt(gain - (noises.get(to) ?? USUAL_NOISE_DBM));
    return { from, to, delivery: delivery >= LEAST_DELIVERY ? delivery : gain >= CARRIER_SENSE_DBM ? 0 : UNHEARD };
  });
  const {
    notes,
    list: { names },
  } = graph;
  notes.read.push(
    `TOSSIM: ${counted(names.length, 'node')}, ${counted(gains.size, 'gain')} and ${counted(noises.size, 'noise floor')}`,
  );
  notes.assumed.push("senders at 0 dBm, and TOSSIM's delivery ratio at a steady noise floor, with no capture");
  if (noises.size < names.length)
    notes.assumed.push(`a noise floor of ${USUAL_NOISE_DBM} dBm where the file gives none`);
  if (loops > 0) notes.skipped.push(`${counted(loops, 'gain')} from a node to itself`);
  if (repeats > 0) notes.skipped.push(`${counted(repeats, 'gain')} that a later line replaces`);
  return { plan: { names, directions, isComplete: true }, notes };
}
