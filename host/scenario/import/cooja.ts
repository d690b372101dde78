// Cooja simulations. The defaults and formulas are those of Cooja's own radio media.
import { distanceBetween, type Position } from '../../../boards/sim/path-loss.js';
import { InputError } from '../../io/input/input-error.js';
import { NumberReader } from '../../io/input/numbers.js';
import { readXml, type XmlElement } from '../../io/input/xml.js';
import { counted } from '../../io/text/format.js';
import { quote } from '../../io/text/suggest.js';
import { pairsWithin } from '../network/neighbours.js';
import type { NetworkPlan } from '../network/plan.js';
import type { Direction } from '../network/site.js';
import { type ImportedNetwork, NameList, type Notes, notesFor } from './imported.js';

/** Plugins hold scripts, and `mote` elements that are no nodes. */
const SKIPPED = new Set(['plugin', 'moteinterface', 'eeprom', 'events']);

const childrenOf = (element: XmlElement | undefined, name: string): XmlElement[] =>
  element?.children.filter((child) => child.name === name) ?? [];
const childOf = (element: XmlElement | undefined, name: string): XmlElement | undefined =>
  childrenOf(element, name).at(-1);

/** The mean of the logistic function over normal noise. */
function logisticDelivery(marginDb: number, sigma: number): number {
  let [total, weights] = [0, 0];
  for (let deviations = -5; deviations <= 5; deviations += 0.25) {
    const weight = Math.exp(-(deviations ** 2) / 2);
    total += weight / (1 + Math.exp(-marginDb - sigma * deviations));
    weights += weight;
  }
  return total / weights;
}

class Simulation {
  readonly notes: Notes;
  readonly numbers = new NumberReader('.,');
  readonly list = new NameList();
  readonly positions: Position[] = [];

  constructor(private readonly file: string) {
    this.notes = notesFor(file);
  }

  addMote(mote: XmlElement): void {
    const configs = childrenOf(mote, 'interface_config');
    const place =
      configs.find(({ text }) => text.endsWith('.Position')) ??
      this.refuse(mote, 'this mote has no position. Save the file from Cooja again.');
    const attributes = childOf(place, 'pos')?.attributes;
    const [x, y, z] = ['x', 'y', 'z'].map((axis) =>
      this.valueOf(
        place,
        axis,
        attributes?.[axis] ?? childOf(place, axis)?.text ?? (axis === 'z' ? '0' : ''),
        -1e12,
        1e12,
      ),
    );
    const id =
      configs.flatMap((config) => childrenOf(config, 'id'))[0]?.text ??
      this.refuse(mote, 'this mote has no id. Give it one in Cooja.');
    if (this.list.has(id)) this.refuse(mote, `two motes have the id ${quote(id)}. Change one.`);
    this.list.add(id, () => `${this.file}:${mote.line}`);
    this.positions.push([x, y, z]);
  }

  /** Gives nothing for a medium that we cannot model. */
  planOf(medium: XmlElement, kind: string): Partial<NetworkPlan> | undefined {
    if (kind === 'UDGM' || kind === 'UDGMConstantLoss') return this.unitDisk(medium, kind);
    if (kind === 'LogisticLoss') return this.logisticLoss(medium);
    return kind === 'DirectedGraphMedium' ? this.directedGraph(medium) : undefined;
  }

  private unitDisk(medium: XmlElement, kind: string): Partial<NetworkPlan> {
    const range = this.setting(medium, 'transmitting_range', 50, 0, 1e12);
    const senseRange = this.setting(medium, 'interference_range', 100, 0, 1e12);
    const sendSuccess = this.setting(
      medium,
      childOf(medium, 'success_ratio') ? 'success_ratio' : 'success_ratio_tx',
      1,
      0,
      1,
    );
    const edgeDelivery = this.setting(medium, 'success_ratio_rx', 1, 0, 1);
    this.notes.read.push(
      `${kind}: ranges of ${range} and ${senseRange} m, success ratios of ${sendSuccess} and ${edgeDelivery}`,
    );
    return {
      radio: {
        model: 'unit-disk',
        range,
        senseRange: Math.max(range, senseRange),
        sendSuccess,
        edgeDelivery,
        openEdge: true,
        ...(kind !== 'UDGM' && { constantLoss: true }),
      },
    };
  }

  private logisticLoss(medium: XmlElement): Partial<NetworkPlan> {
    const { positions, notes } = this;
    const range = this.setting(medium, 'transmitting_range', 20, 0, 1e12);
    const sendSuccess = this.setting(medium, 'success_ratio_tx', 1, 0, 1);
    const sensitivity = this.setting(medium, 'rx_sensitivity', -100, -1000, 100);
    const inflection = this.setting(medium, 'rssi_inflection_point', -92, -1000, 100);
    const exponent = this.setting(medium, 'path_loss_exponent', 3, 0, 100);
    const sigma = this.setting(medium, 'awgn_sigma', 3, 0, 100);
    const apart = (one: number, other: number): number => distanceBetween(positions[one], positions[other]);
    const directions = pairsWithin(positions, range, (one, other) => apart(one, other) < range).flatMap(
      ([from, to]): Direction[] => {
        const level = sensitivity - 10 * exponent * Math.log10((apart(from, to) || 0.01) / range);
        const delivery = logisticDelivery(level - inflection, sigma);
        return [
          { from, to, delivery },
          { from: to, to: from, delivery },
        ];
      },
    );
    notes.read.push(`LogisticLoss: a range of ${range} m`);
    notes.assumed.push('frames that overlap always collide, where Cooja lets one that is 3 dB stronger through');
    if (childOf(medium, 'enable_time_variation')?.text === 'true')
      notes.skipped.push('the random variation of path loss over time');
    return { directions, sendSuccess, isComplete: true };
  }

  private directedGraph(medium: XmlElement): Partial<NetworkPlan> {
    const edges = childrenOf(medium, 'edge');
    const addressOf = (edge: XmlElement, end?: XmlElement): number => {
      // The oldest files name a mote as in "Sky 3".
      const id = end?.text.split(' ').at(-1) ?? '';
      return this.list.has(id)
        ? this.list.add(id, String)
        : this.refuse(end ?? edge, `this edge names the unknown mote ${quote(id)}. Remove it.`);
    };
    const directions = new Map<string, Direction>();
    let channel: number | undefined;
    for (const edge of edges) {
      const dest = childOf(edge, 'dest');
      const [from, to] = [childOf(edge, 'source') ?? childOf(edge, 'src'), childOf(dest, 'radio') ?? dest].map((end) =>
        addressOf(edge, end),
      );
      const settings = dest?.children.length ? dest : edge;
      const [delivery, own] = [
        this.setting(settings, 'ratio', 1, 0, 1, false),
        this.setting(settings, 'channel', -1, -1, 1000, false),
      ];
      if (own >= 0) channel ??= own;
      if (from !== to && (own < 0 || own === channel)) directions.set(`${from} ${to}`, { from, to, delivery });
    }
    this.notes.read.push(`DirectedGraphMedium: ${counted(directions.size, 'edge')}`);
    if (channel !== undefined) this.notes.assumed.push(`channel ${channel}, the first that an edge names`);
    if (edges.length > directions.size)
      this.notes.skipped.push(`${counted(edges.length - directions.size, 'edge')}: repeats, loops or other channels`);
    return { directions: [...directions.values()], isComplete: true };
  }

  private setting(
    parent: XmlElement,
    name: string,
    usual: number,
    min: number,
    max: number,
    isNoted: boolean = true,
  ): number {
    const element = childOf(parent, name);
    if (!element && isNoted) this.notes.assumed.push(`${name} ${usual}, Cooja's default`);
    return element ? this.valueOf(element, name, element.text, min, max) : usual;
  }

  private valueOf(element: XmlElement, name: string, text: string, min: number, max: number): number {
    const value = this.numbers.read(text.trim(), () => `${this.file}:${element.line}`);
    return value >= min && value <= max
      ? value
      : this.refuse(element, `${name}: ${quote(text)} is not allowed. Use a number from ${min} to ${max}.`);
  }

  private refuse({ line }: XmlElement, causeAndRemedy: string): never {
    throw new InputError(`${this.file}:${line}: ${causeAndRemedy}`);
  }
}

export async function readCooja(file: string): Promise<ImportedNetwork> {
  const root = await readXml(file, SKIPPED);
  const element = root?.name === 'simulation' ? root : childOf(root, 'simulation');
  const motes =
    element?.children
      .flatMap((child) => (child.name === 'motetype' ? child.children : child))
      .filter(({ name }) => name === 'mote') ?? [];
  if (motes.length === 0)
    throw new InputError(`${file}: no simulation with motes is in it. Name a file that Cooja saved.`);
  const simulation = new Simulation(file);
  const { notes, positions } = simulation;
  for (const mote of motes) simulation.addMote(mote);
  notes.read.push(`${counted(motes.length, 'mote')} with positions`);
  notes.skipped.push("the motes' firmware, and all plugins and scripts");
  const medium = childOf(element, 'radiomedium');
  const kind = medium?.text.split('.').at(-1) ?? 'none';
  const plan = medium && simulation.planOf(medium, kind);
  simulation.numbers.finish();
  const lacksRadio = plan ? undefined : { reason: `minislot cannot model the radio medium ${quote(kind)}` };
  return { plan: { names: simulation.list.names, positions, ...plan }, notes, lacksRadio };
}
