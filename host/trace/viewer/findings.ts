import { COLOUR } from './canvas.js';
import type { PageData } from './page-data.js';

/** A sort of event that the reader can jump to, and that the strip marks. */
export interface Finding {
  /** Of its button. */
  readonly id: 'conflict' | 'broken' | 'drop' | 'logged';
  readonly key: string;
  readonly name: string;
  readonly colour: string;
  /** The slots that have it, and those of them at which the button stops. */
  readonly places: readonly number[];
  readonly stops: readonly number[];
  /** Whether its button shows even when there is none. */
  readonly isExpected: boolean;
}

export function findingsIn({ slots, invariants }: PageData): Finding[] {
  const where = (has: (place: number) => unknown): number[] => [...slots.keys()].filter(has);
  const each = (places: number[]): Pick<Finding, 'places' | 'stops'> => ({ places, stops: places });
  const wasBroken = (place: number, invariant: number): boolean =>
    slots[place - 1]?.run === slots[place].run && slots[place - 1].broken?.includes(invariant) === true;
  return [
    {
      id: 'conflict',
      key: 'c',
      name: 'conflict',
      colour: COLOUR.collision,
      isExpected: true,
      ...each(where((place) => slots[place].conflict)),
    },
    {
      id: 'broken',
      key: 'i',
      name: 'broken invariant',
      colour: COLOUR.broken,
      isExpected: invariants.length > 0,
      places: where((place) => slots[place].broken),
      // An invariant often stays broken for long, and what matters is where that began.
      stops: where((place) => slots[place].broken?.some((invariant) => !wasBroken(place, invariant))),
    },
    {
      id: 'drop',
      key: 'd',
      name: 'drop',
      colour: COLOUR.ink,
      isExpected: false,
      ...each(where((place) => slots[place].givenUp)),
    },
    {
      id: 'logged',
      key: 'l',
      name: 'log',
      colour: COLOUR.request,
      isExpected: false,
      ...each(where((place) => slots[place].log)),
    },
  ];
}
