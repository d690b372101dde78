// The script of an exported page. Names from the trace reach it only as text nodes and canvas text.
import { isSingleBit } from './bit-columns.js';
import { CounterPanel } from './counter-panel.js';
import { Cursor } from './cursor.js';
import { element } from './dom.js';
import { findingsIn } from './findings.js';
import { drawFrames } from './frame-panel.js';
import { LogPanel } from './log-panel.js';
import { MemoryPanel } from './memory-panel.js';
import { narrate, narrateRadio, placeOf } from './narration.js';
import type { PageData } from './page-data.js';
import { QueuePlot } from './queue-plot.js';
import { Strip } from './strip.js';
import { ROW, Timeline } from './timeline.js';
import { drawTopology, nearestNode } from './topology.js';

const data: PageData = JSON.parse(element('data').textContent ?? '');
const cursor = new Cursor(data);
const findings = findingsIn(data);
const timeline = new Timeline(element('timeline'), cursor);
const strip = new Strip(cursor, findings);
const queuePlot = new QueuePlot(element('queues'), cursor);
const panels = [queuePlot, new MemoryPanel(cursor), new CounterPanel(cursor), new LogPanel(cursor)];
const scrubber = element<HTMLInputElement>('scrubber');
const [speed, bitChoice, linkChoice, nodeChoice, colouring, span] = [
  'speed',
  'bit',
  'link',
  'node',
  'colouring',
  'span',
].map(element<HTMLSelectElement>);
let player: number | undefined;

/** Scrolls the timeline to a node that was picked elsewhere. */
function revealNode(): void {
  const rows = element('rows');
  const top = cursor.node * ROW;
  const below = top - ROW * Math.floor(rows.scrollTop / ROW);
  if (below < 0 || timeline.head + below + ROW > rows.clientHeight) rows.scrollTop = top - 3 * ROW;
}

function draw(): void {
  cursor.cell = Number(bitChoice.value || -1);
  cursor.link = Number(linkChoice.value);
  if (nodeChoice.selectedIndex !== cursor.node) revealNode();
  nodeChoice.selectedIndex = cursor.node;
  scrubber.value = String(cursor.slotPlace);
  element('place').textContent = placeOf(cursor);
  element('narration').textContent = narrate(cursor);
  element('radio').textContent = narrateRadio(cursor);
  element('play').textContent = player === undefined ? 'Play' : 'Pause';
  element('strip-hint').hidden = colouring.value !== 'channel';
  drawTopology(element('topology'), cursor);
  timeline.draw(element('rows').scrollTop);
  strip.draw(colouring.value, Number(span.value));
  drawFrames(cursor);
  for (const panel of panels) panel.draw();
}

function pause(): void {
  clearInterval(player);
  player = undefined;
}

function play(): void {
  pause();
  player = setInterval(() => {
    if (!cursor.stepBy(1)) pause();
    draw();
  }, 1000 / Number(speed.value));
}

/** By the id of its button, with its key. */
const ACTIONS: Readonly<Record<string, readonly [key: string, act: () => unknown]>> = {
  play: [' ', (): void => (player === undefined ? play() : pause())],
  back: ['ArrowLeft', (): boolean => cursor.stepBy(-1)],
  forward: ['ArrowRight', (): boolean => cursor.stepBy(1)],
  previous: ['ArrowUp', (): void => cursor.goToSlot(cursor.slotPlace - 1)],
  next: ['ArrowDown', (): void => cursor.goToSlot(cursor.slotPlace + 1)],
  first: ['Home', (): void => cursor.goToSlot(0)],
  last: ['End', (): void => cursor.goToSlot(data.slots.length)],
  ...Object.fromEntries(findings.map((one) => [one.id, [one.key, (): void => cursor.goToNext(one)] as const])),
};

function on<Name extends keyof HTMLElementEventMap>(
  target: HTMLElement,
  name: Name,
  act: (event: HTMLElementEventMap[Name]) => unknown,
): void {
  target.addEventListener(name, (event) => {
    act(event);
    draw();
  });
}

for (const [id, [, act]] of Object.entries(ACTIONS)) on(element(id), 'click', act);
on(document.documentElement, 'keydown', (event) => {
  const action = Object.values(ACTIONS).find(([key]) => key === event.key);
  if (!action || event.ctrlKey || event.metaKey || event.altKey || event.target instanceof HTMLSelectElement) return;
  event.preventDefault();
  action[1]();
});
on(scrubber, 'input', () => cursor.goToSlot(Number(scrubber.value)));
on(speed, 'change', () => player !== undefined && play());
on(element('timeline'), 'click', ({ offsetX, offsetY }) => timeline.pick(offsetX, offsetY));
on(element('strip'), 'click', ({ offsetX, offsetY }) => strip.pick(offsetX, offsetY));
on(element('topology'), 'click', ({ offsetX, offsetY }) => {
  cursor.node = nearestNode(element('topology'), data, offsetX, offsetY);
});
on(nodeChoice, 'change', () => {
  cursor.node = nodeChoice.selectedIndex;
  revealNode();
});
element('log').addEventListener('click', draw);
on(element('queues'), 'click', ({ offsetX }) => cursor.goToSlot(queuePlot.slotAt(offsetX)));
for (const choice of [bitChoice, linkChoice, colouring, span]) choice.addEventListener('change', draw);
element('rows').addEventListener('scroll', draw);
addEventListener('resize', draw);

for (const [place, cell] of data.cells.entries()) {
  if (isSingleBit(cell))
    bitChoice.add(new Option(cell.name, String(place), false, data.isBuiltIn && cell.name === 'AS'));
}
for (const [node, name] of data.nodes.entries()) nodeChoice.add(new Option(name, String(node)));
for (const [link, [from, to]] of data.links.entries())
  linkChoice.add(new Option(`${data.nodes[from]}→${data.nodes[to]}`, String(link)));
for (const { id, name, stops, isExpected } of findings) {
  const isAbsent = stops.length === 0;
  Object.assign(element(id), {
    disabled: isAbsent,
    hidden: isAbsent && !isExpected,
    textContent: `Next ${name} (${stops.length})`,
  });
}
element('bit-hint').hidden = bitChoice.length === 0;
element('sleep-hint').hidden = !cursor.hasOffTimes;
for (const id of ['tune-hint', 'colouring-hint']) element(id).hidden = cursor.channels.length === 0;
if (cursor.channels.length > 0) colouring.value = 'channel';
document.body.style.setProperty('--all-rows', `${timeline.head + ROW * (data.nodes.length + 1)}px`);
scrubber.max = String(data.slots.length - 1);
// The first slots of a run are often silent, and some MACs never make a link active.
const firstActive = data.slots.findIndex(({ active }) => active.length > 0);
cursor.goToSlot(
  firstActive >= 0 ? firstActive : data.slots.findIndex(({ steps }) => steps.some(({ frames }) => frames.length > 0)),
);
cursor.node = cursor.step.frames[0]?.[0] ?? 0;
draw();
