import { type ConflictGraph, linkCountOf } from '../../scenario/network/conflict-graph.js';

const NONE = -1;
const NEVER = 2 ** 30;

/** A window of mini-slots. A link sends in its own unless it has heard a conflicting link, even in a collision. */
export class Contention {
  private readonly firstIn: Int32Array;
  private readonly next: Int32Array;
  /** The first mini-slot in which each link hears a conflicting one. */
  private readonly heardIn: Int32Array;
  private earliest = NEVER;
  private entrants = 0;

  constructor(
    private readonly graph: ConflictGraph,
    miniSlots: number,
  ) {
    this.firstIn = new Int32Array(miniSlots).fill(NONE);
    this.next = new Int32Array(linkCountOf(graph));
    this.heardIn = new Int32Array(linkCountOf(graph));
  }

  enter(link: number, miniSlot: number): void {
    this.next[link] = this.firstIn[miniSlot];
    this.firstIn[miniSlot] = link;
    this.heardIn[link] = NEVER;
    this.earliest = Math.min(this.earliest, miniSlot);
    this.entrants++;
  }

  /** Plays the window out, and returns the links whose message met no other. */
  resolve(): number[] {
    const { firstIn, next, heardIn } = this;
    const { starts, items } = this.graph;
    const winners: number[] = [];
    for (let miniSlot = this.earliest; this.entrants > 0; miniSlot++) {
      const first = firstIn[miniSlot];
      if (first === NONE) continue;
      firstIn[miniSlot] = NONE;
      for (let link = first; link !== NONE; link = next[link]) {
        if (heardIn[link] < miniSlot) continue;
        for (let i = starts[link], end = starts[link + 1]; i < end; i++) {
          heardIn[items[i]] = Math.min(heardIn[items[i]], miniSlot);
        }
      }
      for (let link = first; link !== NONE; link = next[link]) {
        if (heardIn[link] > miniSlot) winners.push(link);
        this.entrants--;
      }
    }
    this.earliest = NEVER;
    return winners;
  }
}
