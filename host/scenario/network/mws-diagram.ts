import { InputError } from '../../io/input/input-error.js';
import { type ConflictGraph, linkCountOf } from './conflict-graph.js';
import { ScheduleDiagram } from './schedule-diagram.js';

/** A slot takes time in proportion to the states: at this limit, about a millisecond. */
const MAX_MWS_STATES = 250_000;
const diagrams = new WeakMap<ConflictGraph, ScheduleDiagram>();

export function diagramForMws(graph: ConflictGraph): ScheduleDiagram {
  const diagram = diagrams.get(graph) ?? ScheduleDiagram.build(graph, MAX_MWS_STATES);
  if (!diagram) {
    throw new InputError(
      `exact mws would take too long on these ${linkCountOf(graph)} links: each slot would search more than ` +
        `${MAX_MWS_STATES.toLocaleString('en-US')} states. Use gms, or a smaller network.`,
    );
  }
  diagrams.set(graph, diagram);
  return diagram;
}
