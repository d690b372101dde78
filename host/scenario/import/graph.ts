// Edges with attributes, as GraphML and edge lists have them.
import type { Position } from '../../../boards/sim/path-loss.js';
import { InputError } from '../../io/input/input-error.js';
import { LIMITS, pastLimit } from '../../io/input/limits.js';
import { NumberReader } from '../../io/input/numbers.js';
import { keyOfHeading } from '../../io/input/table-header.js';
import { NOTHING } from '../../io/input/table-row.js';
import { counted } from '../../io/text/format.js';
import { quote } from '../../io/text/suggest.js';
import { type Pair, pairKey, pairOfKey } from '../network/network.js';
import type { Direction } from '../network/site.js';
import { DELIVERY_HEADINGS, noteSkipped, RATE_HEADINGS } from './columns.js';
import { type ImportedNetwork, NameList, type Notes, notesFor } from './imported.js';

export type Attributes = Iterable<readonly [name: string, text: string]>;

interface Edge {
  readonly isDirected: boolean;
  readonly delivery?: number;
  readonly rate?: number;
}

export class Graph {
  readonly list = new NameList();
  readonly notes: Notes;
  readonly unread = new Set<string>();
  private readonly numbers = new NumberReader('.,');
  private readonly edges = new Map<number, Edge>();
  private readonly skipped = { loops: 0, repeats: 0 };

  constructor(private readonly file: string) {
    this.notes = notesFor(file);
  }

  addNode(name: string, line: number): number {
    return this.list.add(name.normalize(), () => `${this.file}:${line}`);
  }

  addEdge(ends: readonly string[], attributes: Attributes, isDirected: boolean, line: number): void {
    const [from, to] = ends.map((name) => this.addNode(name, line));
    let [delivery, rate]: (number | undefined)[] = [];
    for (const [name, text] of attributes) {
      const key = keyOfHeading(name);
      if (DELIVERY_HEADINGS.includes(key)) delivery = this.numberIn(name, text, line, 0, 1);
      else if (RATE_HEADINGS.includes(key)) rate = this.numberIn(name, text, line, 0, LIMITS.rate);
      else this.unread.add(name);
    }
    const earlier = this.edges.get(pairKey(from, to));
    if (earlier && (earlier.delivery !== delivery || earlier.rate !== rate))
      this.refuse(
        line,
        `the edge from ${ends.map(quote).join(' to ')} is given twice, with different values. Keep one.`,
      );
    if (from === to) this.skipped.loops++;
    else if (earlier) this.skipped.repeats++;
    else this.edges.set(pairKey(from, to), { isDirected, delivery, rate });
    if (this.edges.size > 2 * LIMITS.hearingPairs)
      this.refuse(line, pastLimit(2 * LIMITS.hearingPairs, 'edges').message);
  }

  get edgeCount(): number {
    return this.edges.size;
  }

  /** Gives nothing for an empty value. */
  numberIn(name: string, text: string, line: number, min: number, max: number): number | undefined {
    if (NOTHING.test(text.trim())) return undefined;
    const value = this.numbers.read(text.trim(), () => `${this.file}:${line}: ${name}`);
    if (value >= min && value <= max) return value;
    return this.refuse(
      line,
      `${name}: ${quote(text)} is not allowed. Use a number${max < 1e9 ? ` from ${min} to ${max}` : ''}.`,
    );
  }

  checkNumbers(): void {
    this.numbers.finish();
  }

  refuse(line: number, causeAndRemedy: string): never {
    throw new InputError(`${this.file}:${line}: ${causeAndRemedy}`);
  }

  /** Edges with a direction or a rate are the links. Others only say who hears whom, so routes may take them either way. */
  finish(positions?: readonly Position[]): ImportedNetwork {
    const { edges, notes, skipped } = this;
    const [{ names }, all] = [this.list, [...edges.values()]];
    const pairs = Array.from(edges.keys(), pairOfKey);
    const graded = all.filter(({ delivery }) => delivery !== undefined).length;
    this.checkNumbers();
    notes.read.push(
      `${counted(names.length, 'node')} and ${counted(edges.size, 'edge')}, ${graded} with a delivery ratio`,
    );
    notes.assumed.push('the two ends of an edge hear each other, and no others do');
    if (skipped.loops > 0) notes.skipped.push(`${counted(skipped.loops, 'edge')} from a node to itself`);
    if (skipped.repeats > 0) notes.skipped.push(counted(skipped.repeats, 'repeated edge'));
    noteSkipped(notes, 'attribute', [...this.unread]);
    const directionsOf = ([from, to]: Pair, index: number): Direction[] => {
      const { delivery = 1 } = all[index];
      return [{ from, to, delivery }, ...(edges.has(pairKey(to, from)) ? [] : [{ from: to, to: from, delivery }])];
    };
    const directions = graded > 0 ? pairs.flatMap(directionsOf) : undefined;
    const isLink = ({ isDirected, rate }: Edge): boolean => isDirected || rate !== undefined;
    if (all.some(isLink)) {
      const [links, others] = [true, false].map((wanted) => pairs.filter((_, edge) => isLink(all[edge]) === wanted));
      const rates = all.filter(isLink).map(({ rate }) => rate);
      if (others.length > 0)
        notes.assumed.push(`no traffic on ${counted(others.length, 'edge')} with neither direction nor rate`);
      return { plan: { names, positions, directions, links, hears: directions ? undefined : others, rates }, notes };
    }
    const hears = Array.from(
      Float64Array.from(new Set(pairs.map(([a, b]) => pairKey(Math.min(a, b), Math.max(a, b))))).sort(),
      pairOfKey,
    );
    return { plan: { names, positions, directions, hears: directions ? undefined : hears, isComplete: true }, notes };
  }
}
