// Text from the trace enters the page only as text nodes, never as markup.

export function element<Type extends HTMLElement = HTMLElement>(id: string): Type {
  return document.getElementById(id) as Type;
}

export function make(tag: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

export function tableRow(cells: readonly string[], tag: 'td' | 'th' = 'td'): HTMLElement {
  return make('tr', ...cells.map((text) => make(tag, text)));
}

/** One entry of a legend. */
export function swatch(colour: string, label: string): HTMLElement {
  const patch = make('i');
  patch.style.background = colour;
  return make('span', patch, label);
}
