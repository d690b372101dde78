import type { Position } from '../../../boards/sim/path-loss.js';
import { InputError } from '../../io/input/input-error.js';
import { readXml, type XmlElement } from '../../io/input/xml.js';
import { counted } from '../../io/text/format.js';
import { quote } from '../../io/text/suggest.js';
import { noteSkipped } from './columns.js';
import { Graph } from './graph.js';
import { type ImportedNetwork, positionsOnly } from './imported.js';

const AXES = ['x', 'y', 'z'];

const childrenOf = (element: XmlElement, name: string): XmlElement[] =>
  element.children.filter((child) => child.name.replace(/^.*:/, '') === name);

/** An element's data by name, with the defaults of its keys. */
function attributeReader(root: XmlElement, kind: string): (element: XmlElement) => Map<string, string> {
  const keys = childrenOf(root, 'key').filter(({ attributes }) => [kind, 'all'].includes(attributes.for ?? 'all'));
  const nameOf = ({ attributes }: XmlElement): string => attributes['attr.name'] ?? attributes.id;
  const names = new Map(keys.map((key) => [key.attributes.id, nameOf(key)]));
  const defaults = keys.flatMap((key) => childrenOf(key, 'default').map(({ text }) => [nameOf(key), text] as const));
  return (element) =>
    new Map([
      ...defaults,
      ...childrenOf(element, 'data').map(({ attributes: { key }, text }) => [names.get(key) ?? key, text] as const),
    ]);
}

/** A node may hold a graph of its own. */
function graphsIn(parent: XmlElement): XmlElement[] {
  return childrenOf(parent, 'graph').flatMap((graph) => [graph, ...childrenOf(graph, 'node').flatMap(graphsIn)]);
}

export async function readGraphml(file: string): Promise<ImportedNetwork> {
  const root = await readXml(file, new Set(['desc']));
  if (!root?.name.endsWith('graphml') || graphsIn(root).length === 0)
    throw new InputError(`${file}: this XML holds no GraphML graph. Of XML, only GraphML and Cooja's .csc are read.`);
  const [graph, graphs, second] = [new Graph(file), graphsIn(root), childrenOf(root, 'graph')[1]];
  const [ofNode, ofEdge] = ['node', 'edge'].map((kind) => attributeReader(root, kind));
  if (second) graph.refuse(second.line, 'a second graph begins here. Put one in a file.');
  const nameIn = ({ attributes, line, name }: XmlElement, key: string): string =>
    attributes[key]?.trim() || graph.refuse(line, `this ${name} has no ${key}. Give it one.`);
  const positions: Position[] = [];
  const unread = new Set<string>();
  for (const node of graphs.flatMap((one) => childrenOf(one, 'node'))) {
    if (graph.list.has(nameIn(node, 'id').normalize()))
      graph.refuse(node.line, `two nodes have the id ${quote(nameIn(node, 'id'))}. Change one.`);
    graph.addNode(nameIn(node, 'id'), node.line);
    const data = [...ofNode(node)];
    const [x, y, z = 0] = AXES.map((axis) =>
      graph.numberIn(axis, data.find(([name]) => name.toLowerCase() === axis)?.[1] ?? '', node.line, -1e12, 1e12),
    );
    if (x !== undefined && y !== undefined) positions.push([x, y, z]);
    for (const [name] of data) if (!AXES.includes(name.toLowerCase())) unread.add(name);
  }
  for (const one of graphs) {
    const [hyperedge] = childrenOf(one, 'hyperedge');
    if (hyperedge) graph.refuse(hyperedge.line, 'a hyperedge has no meaning here. Use an edge for each pair.');
    for (const edge of childrenOf(one, 'edge')) {
      const { directed = String(one.attributes.edgedefault === 'directed') } = edge.attributes;
      const ends = [nameIn(edge, 'source'), nameIn(edge, 'target')];
      const unknown = ends.find((name) => !graph.list.has(name.normalize()));
      if (unknown) graph.refuse(edge.line, `no node has the id ${quote(unknown)}. Correct it, or add the node.`);
      graph.addEdge(ends, ofEdge(edge), ['true', '1'].includes(directed), edge.line);
    }
  }
  const {
    notes,
    list: { names },
  } = graph;
  const isPlaced = positions.length === names.length && names.length > 0;
  noteSkipped(notes, 'node attribute', [...unread]);
  if (!isPlaced && positions.length > 0)
    notes.skipped.push(`${counted(positions.length, 'position')}, since other nodes have none`);
  return isPlaced && graph.edgeCount === 0
    ? positionsOnly(names, positions, notes)
    : graph.finish(isPlaced ? positions : undefined);
}
