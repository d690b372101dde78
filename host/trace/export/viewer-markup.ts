import { Html } from '../../io/html.js';

export const VIEWER_STYLE = new Html(`
body { font: 14px/1.4 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 1500px; margin: 12px auto; padding: 0 16px }
h1 { display: inline; font-size: 20px; margin-right: .5em; overflow-wrap: anywhere }
h2 { font-size: 14px; margin: 8px 0 2px }
h2 span, #held, .legend { font-weight: 400; color: #555 }
nav { display: flex; flex-wrap: wrap; gap: 4px; align-items: center; margin: 10px 0 }
button, select { font: inherit }
select { max-width: 14em }
#play { width: 5em }
#scrubber { flex: 1; min-width: 8em }
#story { height: 2.8em; overflow: auto; margin: 0; padding: 6px 10px; background: #f4f4f4 }
main { display: grid; grid-template-columns: minmax(260px, 1fr) 2fr; gap: 0 20px }
main > * { min-width: 0 }
canvas { display: block; width: 100% }
[hidden] { display: none !important }
#topology, #rows, #timeline { height: max(220px, min(var(--all-rows, 0px), 100vh - 490px, 640px)) }
#all-rows { height: var(--all-rows); min-height: 100% }
#topology, #strip, #log div { cursor: pointer }
#rows { overflow-y: auto }
#timeline { position: sticky; top: 0; cursor: pointer }
#queues { height: 100px; cursor: pointer }
.legend { margin: 4px 0; font-size: 13px }
.legend span { display: inline-block }
#panels { display: flex; flex-wrap: wrap; gap: 0 20px }
#panels section { flex: 1 1 250px; min-width: 0 }
#panels #node-panel { flex: 1 1 420px }
#panels #counter-panel { flex: 0 1 auto; max-width: 300px }
#panels h2 { line-height: 24px }
.panel { position: relative; height: 150px; overflow: auto; padding: 4px 8px; border: 1px solid #dcdcdc; font-size: 13px }
.panel p { margin: 0 }
.panel table { border-collapse: collapse; font-variant-numeric: tabular-nums }
.panel th, .panel p, summary span, #log span, .payload :first-child { font-weight: 400; color: #555 }
.panel th, .panel td { padding: 0 8px 0 0; text-align: left; vertical-align: baseline }
#counters tr > * + *, #memory th, #memory td { text-align: right }
#memory dl { display: grid; grid-template-columns: repeat(auto-fill, minmax(125px, 1fr)); gap: 0 14px; margin: 2px 0 }
#memory dl div { display: flex; flex-wrap: wrap; justify-content: space-between; border-bottom: 1px solid #ececec }
#memory dt, #log { overflow-wrap: anywhere }
#memory dd { margin: 0 0 0 auto }
#memory dd, #memory td, #memory th, .payload :last-child { font: 12px/18px ui-monospace, monospace }
#memory dd, #memory td, #memory th { padding: 0 3px }
.changed, .now { background: #ffe08a }
.later { opacity: .55 }
#changes { position: sticky; top: -4px; background: #fff }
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
<button id="broken" title="I: the next slot in which an invariant stops holding"></button>
<button id="drop" title="D: the next slot in which firmware drops a packet"></button>
<button id="logged" title="L: the next slot in which firmware logs"></button>
</nav>
<p id="story" aria-live="polite"><b id="place"></b>: <span id="narration"></span></p>
<main>
<section><h2>Network <span>· bands: active links · yellow: hears</span></h2><canvas id="topology"></canvas></section>
<section>
<h2>This slot <span id="bit-hint">· shaded while <select id="bit" aria-label="The bit that shades the rows"></select> is set · bits on the right</span></h2>
<div id="rows"><div id="all-rows"><canvas id="timeline"></canvas></div></div>
</section>
</main>
<p class="legend">Block: frame sent. Line: frame heard. Phase:<i style="background: #0072b2"></i>request<i
style="background: #e69f00"></i>reply<i style="background: #009e73"></i>data<i style="background: #cc79a7"></i>ack
<b style="color: #d55e00; margin-left: .8em">✕</b> collision, or energy with no frame<span
id="sleep-hint"><i style="background: #d0d0d0"></i>receiver off</span><span id="tune-hint">&ensp;· a number: tunes to that channel</span></p>
<h2>Schedule <span>· <select id="span" aria-label="Slots in the strip"><option>60<option selected>300<option>1000</select> slots
<span id="colouring-hint">by <select id="colouring" aria-label="What colours the strip"><option>kind<option>channel</select></span>
<span id="strip-hint">· tall where a node sends, ACKs aside; else its channel in the data phase</span> · click to go to a slot and node</span></h2>
<canvas id="strip"></canvas>
<p class="legend" id="strip-legend"></p>
<div id="panels">
<section id="node-panel"><h2>Node <select id="node" aria-label="The node whose memory is shown"></select> <span>· memory after this step</span></h2>
<div class="panel"><p id="radio"></p><p id="changes"></p><div id="memory"></div></div></section>
<section><h2>Frames <span>· in this step</span></h2><div class="panel"><table id="frames"></table></div></section>
<section id="counter-panel"><h2>Counters <span>· of all nodes</span></h2><div class="panel"><table id="counters"></table></div></section>
<section id="log-panel"><h2>Log <span>· click a line to go there</span></h2><div class="panel" id="log"></div></section>
</div>
<h2>Queues <span>· black: mean of all links · blue: <select id="link" aria-label="The link whose queue is plotted"></select></span></h2>
<canvas id="queues"></canvas>
<p class="legend">Keys: space plays; ← → step; ↑ ↓ change slot; Home, End; C, I, D and L find the next conflict, broken invariant, drop and log line.</p>
`);
