import { Html } from '../../io/html.js';

export const VIEWER_STYLE = new Html(`
body { font: 14px/1.4 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 1500px; margin: 12px auto; padding: 0 16px }
h1 { display: inline; font-size: 20px; margin-right: .5em; overflow-wrap: anywhere }
h2 { font-size: 14px; margin: 8px 0 2px }
h2 span, #held, .legend { font-weight: 400; color: #555 }
nav { display: flex; flex-wrap: wrap; gap: 4px; align-items: center; margin: 10px 0 }
button, select { font: inherit; max-width: 14em }
#play { width: 5em }
#scrubber { flex: 1; min-width: 8em }
#story { height: 2.8em; overflow: auto; margin: 0; padding: 6px 10px; background: #f4f4f4 }
main { display: grid; grid-template-columns: minmax(260px, 1fr) 2fr; gap: 0 20px }
main > * { min-width: 0 }
canvas { display: block; width: 100% }
#topology, #rows, #timeline { height: max(260px, min(100vh - 490px, 640px)) }
#rows { overflow-y: auto }
#timeline { position: sticky; top: 0; cursor: pointer }
#queues { height: 100px; cursor: pointer }
.legend { margin: 4px 0; font-size: 13px }
.legend i { display: inline-block; width: 1.2em; height: .8em; margin: 0 .3em 0 .8em }
ol { display: grid; grid-template-columns: repeat(4, 1fr); gap: 0 2.2em; margin: 0; padding-left: 1.4em; font-size: 13px }
@media (max-width: 800px) { main, ol { display: block } }
`);

export const VIEWER_BODY = new Html(`
<nav>
<button id="play" title="Space">Play</button>
<select id="speed" aria-label="Steps a second"><option value="2">2 steps/s<option value="10">10 steps/s<option value="60">60 steps/s</select>
<button id="first" title="Home">First</button>
<button id="previous" title="Up arrow">↑ Slot</button>
<button id="back" title="Left arrow">← Step</button>
<button id="forward" title="Right arrow">Step →</button>
<button id="next" title="Down arrow">Slot ↓</button>
<button id="last" title="End">Last</button>
<input id="scrubber" type="range" min="0" aria-label="Slot">
<button id="conflict" title="C">Next conflict</button>
</nav>
<p id="story" aria-live="polite"><b id="place"></b>: <span id="narration"></span></p>
<main>
<section><h2>Network <span>· bands mark the active links</span></h2><canvas id="topology"></canvas></section>
<section>
<h2>This slot <span>· shaded while <select id="bit" aria-label="The bit that shades the rows"></select> is set · bits on the right</span></h2>
<div id="rows"><div id="all-rows" style="min-height: 100%"><canvas id="timeline"></canvas></div></div>
</section>
</main>
<p class="legend">A block is a frame sent, and a line under a row is one received:<i style="background: #0072b2"></i>request<i
style="background: #e69f00"></i>reply<i style="background: #009e73"></i>data<i style="background: #cc79a7"></i>ack
<b style="color: #d55e00; margin-left: .8em">✕</b> collision, or energy with no frame. Keys: space, arrows, Home, End, C.</p>
<h2>Queues <span>· black: mean of all links · blue: <select id="link" aria-label="The link whose queue is plotted"></select></span></h2>
<canvas id="queues"></canvas>
<h2>Q-CSMA in four steps</h2>
<ol>
<li>Each sender waits for a random mini-slot, and asks its receiver (RTD), which answers (CTD).
<li>Whoever overhears them steps back: AS and AR, available to send and to receive, are cleared. So the links that finish a handshake do not conflict.
<li>Such a link may turn on only if it sensed no active neighbour (ACT, NS, NR; together NA). The longer its queue, the likelier it is to.
<li>All other links keep their state. Active links send DATA, and their neighbours sense it for the next slot.
</ol>
`);
