// The script of the page that `topstitch graph --format html` writes.
import type { Graph, GraphNode } from '../graph.js';
import { draw } from './draw.js';
import { fitsWhole, neighbourhood } from './neighbourhood.js';

const MOST_LISTED = 200;

const byId = <E extends HTMLElement>(id: string): E => document.getElementById(id) as E;
const graph = JSON.parse(byId('graph').textContent) as Graph;
const sorted = graph.nodes.toSorted((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
const search = byId<HTMLInputElement>('search');
const onlyOverlaid = byId<HTMLInputElement>('only-overlaid');
let selected: GraphNode | undefined;

function matches(): GraphNode[] {
  const wanted = search.value.trim().toLowerCase();
  const hasText = ({ name, types }: GraphNode): boolean =>
    [name, ...types].some((text) => text.toLowerCase().includes(wanted));
  return sorted.filter((node) => hasText(node) && (node.overlaid || !onlyOverlaid.checked));
}

function showList(): void {
  const found = matches();
  const items = found.slice(0, MOST_LISTED).map((node) => {
    const item = document.createElement('li');
    const button = item.appendChild(document.createElement('button'));
    button.textContent = node.name;
    button.classList.toggle('overlaid', node.overlaid);
    button.classList.toggle('selected', node === selected);
    button.addEventListener('click', () => select(node.id));
    return item;
  });
  byId('list').replaceChildren(...items);
  const cut = found.length > MOST_LISTED ? `; the first ${MOST_LISTED} are listed` : '';
  byId('count').textContent = `${found.length} of ${graph.nodes.length} beans${cut}`;
}

function showPicture(): void {
  const part = selected && !fitsWhole(graph) ? neighbourhood(graph, selected.id) : undefined;
  const more = part?.hidden ? `, less ${part.hidden} neighbours that do not fit` : '';
  const what = part ? `The neighbourhood of ${selected!.name}${more}` : 'Every bean';
  byId('caption').textContent = `${what}. An arrow points to what a bean uses.`;
  draw(byId('picture'), part ?? graph, selected?.id, select);
}

function select(id: string): void {
  selected = graph.nodes.find((node) => node.id === id)!;
  byId('explanation').textContent = selected.explanation;
  showList();
  showPicture();
  document.querySelector('.node.selected')?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
}

search.addEventListener('input', showList);
onlyOverlaid.addEventListener('change', showList);
search.addEventListener('keydown', ({ key }) => {
  const [first] = key === 'Enter' ? matches() : [];
  if (first) select(first.id);
});

if (fitsWhole(graph)) {
  showList();
  showPicture();
} else select((sorted.find(({ overlaid }) => overlaid) ?? sorted[0]!).id);
