import type { Cursor } from './cursor.js';
import { element, make } from './dom.js';
import { phaseName, slotName } from './narration.js';

/** How many lines of other slots are shown on either side of the current one. */
const CONTEXT = 40;

interface Line {
  readonly place: number;
  readonly node: number;
  readonly phase: number;
  readonly text: string;
}

/** The log around the current slot. A click on a line goes to its slot and node. */
export class LogPanel {
  private readonly lines: readonly Line[];
  private drawnPlace = -1;

  constructor(private readonly cursor: Cursor) {
    this.lines = cursor.data.slots.flatMap(({ log = [] }, place) =>
      log.map(([node, phase, text]) => ({ place, node, phase, text })),
    );
    element('log-panel').hidden = this.lines.length === 0;
  }

  draw(): void {
    const { slot, slotPlace } = this.cursor;
    if (slotPlace === this.drawnPlace || this.lines.length === 0) return;
    this.drawnPlace = slotPlace;
    const earlier = this.lines.findLastIndex(({ place }) => place < slotPlace) + 1;
    const first = Math.max(0, earlier - CONTEXT);
    const views = this.lines.slice(first, earlier + (slot.log?.length ?? 0) + CONTEXT).map((line) => this.viewOf(line));
    const panel = element('log');
    panel.replaceChildren();
    for (const view of views) panel.append(view);
    panel.scrollTop = views[Math.min(earlier - first, views.length - 1)].offsetTop - panel.clientHeight / 3;
  }

  private viewOf({ place, node, phase, text }: Line): HTMLElement {
    const { cursor } = this;
    const when = make('span', `${slotName(cursor, place)}, ${phaseName(cursor, phase)} `);
    const view = make('div', when, make('b', cursor.data.nodes[node]), ` ${text}`);
    if (place >= cursor.slotPlace) view.className = place === cursor.slotPlace ? 'now' : 'later';
    view.addEventListener('click', () => {
      cursor.goToSlot(place);
      cursor.goToPhase(phase);
      cursor.node = node;
    });
    return view;
  }
}
