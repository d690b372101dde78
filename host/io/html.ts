/** Text that is already HTML. Everything else is escaped on its way into a page. */
export class Html {
  constructor(readonly markup: string) {}
}

type Content = Html | string | number | readonly Content[];

function markupOf(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (typeof content === 'object') return content.map(markupOf).join('');
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function html(parts: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(parts.map((part, index) => (index > 0 ? markupOf(contents[index - 1]) : '') + part).join(''));
}

export function htmlTable(header: readonly string[], rows: readonly (readonly Content[])[]): Html {
  return html`<div class="wide"><table>
<thead><tr>${header.map((cell) => html`<th>${cell}</th>`)}</tr></thead>
<tbody>${rows.map((row) => html`<tr>${row.map((cell) => html`<td>${cell}</td>`)}</tr>\n`)}</tbody>
</table></div>`;
}

const STYLE = new Html(`
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 1240px; margin: 2em auto; padding: 0 1em }
p { max-width: 50em }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 520px), 1fr)); gap: 1.5em }
figure { margin: 0 }
figcaption { font-weight: 600 }
.wide { overflow-x: auto }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { padding: .3em .7em; border-bottom: 1px solid #ddd; text-align: left; vertical-align: top }
.holds { color: #005a8c; font-weight: 600 }
.fails { color: #a34700; font-weight: 600; white-space: nowrap }
`);

/** A page that loads nothing. It runs only the inline script with this SHA-256, if one is given. */
export function page(title: string, style: Html, body: Html, scriptHash?: string): string {
  const scripts = scriptHash === undefined ? '' : html`; script-src 'sha256-${scriptHash}'`;
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'${scripts}">
<title>${title}</title>
<style>${style}</style>
${body}
</html>
`.markup;
}

export function reportPage(title: string, body: Html): string {
  return page(title, STYLE, html`<h1>${title}</h1>\n${body}`);
}
