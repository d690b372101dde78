import { elementsOf, type PackedCell, readCell, widthOf } from '../../../hal/runtime/packed-cells.js';
import type { Cursor } from './cursor.js';
import { element, make } from './dom.js';
import { some } from './narration.js';

/** A value on the page. It is written only when it differs, since a node may have thousands. */
interface Field {
  readonly cell: PackedCell;
  readonly isHex: boolean;
  readonly view: HTMLElement;
  value?: number;
  isChanged?: boolean;
}

function textOf({ isHex }: Field, value: number): string {
  return isHex ? value.toString(16).padStart(2, '0') : String(value);
}

/** Every cell of the chosen node, with a mark on what the step changed. */
export class MemoryPanel {
  private readonly fields: Field[] = [];

  constructor(private readonly cursor: Cursor) {
    const { cells } = cursor.data;
    const [scalars, panel] = [make('dl'), element('memory')];
    for (const cell of cells.filter(({ length }) => length === undefined))
      scalars.append(make('div', make('dt', cell.name), this.addField('dd', cell, false)));
    panel.append(cells.length > 0 ? scalars : 'The trace holds no memory of this MAC.');
    for (const cell of cells.filter(({ length }) => length !== undefined)) panel.append(this.arrayView(cell));
  }

  draw(): void {
    const { memories, slotPlace, stepPlace, node } = this.cursor;
    const before = memories.rowAfter(slotPlace, stepPlace - 1, node).slice();
    const after = memories.rowAfter(slotPlace, stepPlace, node);
    const changes: string[] = [];
    for (const field of this.fields) {
      const [old, value] = [readCell(field.cell, before, 0), readCell(field.cell, after, 0)];
      const isChanged = old !== value;
      if (isChanged) changes.push(`${field.cell.name} ${textOf(field, old)} → ${textOf(field, value)}`);
      if (value !== field.value) field.view.textContent = textOf(field, value);
      if (isChanged !== field.isChanged) field.view.classList.toggle('changed', isChanged);
      field.value = value;
      field.isChanged = isChanged;
    }
    // A mark deep in an array may be scrolled out of sight.
    if (this.fields.length > 0)
      element('changes').textContent = `This step changes ${changes.length > 0 ? some(changes) : 'nothing here'}.`;
  }

  private addField(tag: string, cell: PackedCell, isHex: boolean): HTMLElement {
    const view = Object.assign(make(tag), { title: cell.name });
    this.fields.push({ cell, isHex, view });
    return view;
  }

  private arrayView(cell: PackedCell): HTMLElement {
    const isHex = widthOf(cell) === 8 && !cell.isSigned;
    const perRow = widthOf(cell) <= 8 ? 16 : 8;
    const views = elementsOf([cell]).map((one) => this.addField('td', one, isHex));
    const table = make('table');
    for (let first = 0; first < views.length; first += perRow)
      table.append(make('tr', make('th', `[${first}]`), ...views.slice(first, first + perRow)));
    const summary = make(
      'summary',
      `${cell.name} `,
      make(
        'span',
        `· ${cell.length} ${isHex ? 'byte' : 'value'}${cell.length === 1 ? '' : 's'}${isHex ? ', in hex' : ''}`,
      ),
    );
    return Object.assign(make('details', summary, table), { open: true });
  }
}
