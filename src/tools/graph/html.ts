import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { Graph } from './graph.js';

/** The build bundles `page/` into these two files, beside this module's own. */
function asset(name: string): string {
  return readFileSync(new URL(name, import.meta.url), 'utf8');
}

/** One page that needs no network. The graph enters it as JSON, and the script shows names and values only as text. */
export function toHtml(graph: Graph): string {
  const [script, style] = [asset('graph-page.js'), asset('graph-page.css')];
  const hash = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src ${hash(script)}; style-src ${hash(style)}">
<title>Beans</title>
<style>${style}</style>
<nav>
  <input id="search" type="search" placeholder="Search names and types" aria-label="Search names and types">
  <label><input id="only-overlaid" type="checkbox"> <span class="swatch"></span> Only those that overlays changed</label>
  <p id="count"></p>
  <ul id="list"></ul>
</nav>
<main>
  <p id="caption"></p>
  <div id="canvas"><svg id="picture" role="group" aria-label="Beans and their dependencies"></svg></div>
  <pre id="explanation" aria-live="polite">Click a bean to see why it is what it is.</pre>
</main>
<script type="application/json" id="graph">${JSON.stringify(graph).replaceAll('<', '\\u003c')}</script>
<script>${script}</script>
</html>`;
}
