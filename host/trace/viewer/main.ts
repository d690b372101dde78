// The script of an exported page. Names from the trace reach it only as text nodes and canvas text.
import { element } from './canvas.js';
import { Cursor } from './cursor.js';
import { narrate, placeOf } from './narration.js';
import type { PageData } from './page-data.js';
import { QueuePlot } from './queue-plot.js';
import { HEAD, ROW, Timeline } from './timeline.js';
import { drawTopology } from './topology.js';

const data: PageData = JSON.parse(element('data').textContent ?? '');
const cursor = new Cursor(data);
const timeline = new Timeline(element('timeline'), cursor);
const queuePlot = new QueuePlot(element('queues'), cursor);
const scrubber = element<HTMLInputElement>('scrubber');
const [speed, bitChoice, linkChoice] = ['speed', 'bit', 'link'].map(element<HTMLSelectElement>);
let player: number | undefined;

function draw(): void {
  cursor.cell = Number(bitChoice.value || -1);
  cursor.link = Number(linkChoice.value);
  scrubber.value = String(cursor.slotPlace);
  element('place').textContent = placeOf(cursor);
  element('narration').textContent = narrate(cursor);
  element('play').textContent = player === undefined ? 'Play' : 'Pause';
  drawTopology(element('topology'), cursor);
  timeline.draw(element('rows').scrollTop);
  queuePlot.draw();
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
  conflict: ['c', (): void => cursor.goToConflict()],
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
on(element('timeline'), 'click', ({ offsetX }) => cursor.goToPhase(timeline.phaseAt(offsetX)));
on(element('queues'), 'click', ({ offsetX }) => cursor.goToSlot(queuePlot.slotAt(offsetX)));
for (const choice of [bitChoice, linkChoice]) choice.addEventListener('change', draw);
element('rows').addEventListener('scroll', draw);
addEventListener('resize', draw);

for (const [cell, { name, bit }] of data.cells.entries()) {
  if (bit !== undefined) bitChoice.add(new Option(name, String(cell), false, name === 'AS'));
}
for (const [link, [from, to]] of data.links.entries())
  linkChoice.add(new Option(`${data.nodes[from]}→${data.nodes[to]}`, String(link)));
const conflicts = data.slots.filter(({ conflict }) => conflict).length;
Object.assign(element('conflict'), { disabled: conflicts === 0, textContent: `Next conflict (${conflicts})` });
element('all-rows').style.height = `${HEAD + ROW * (data.nodes.length + 1)}px`;
scrubber.max = String(data.slots.length - 1);
// The first slots of a run are often silent.
cursor.goToSlot(data.slots.findIndex(({ active }) => active.length > 0));
draw();
