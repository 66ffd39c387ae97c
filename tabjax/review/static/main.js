// Starts the page, and gives keys and buttons their meaning.

import {byId, tell} from './dom.js';
import {commit, discardDraft, inputOf, moveVertically, target} from './inputs.js';
import {move, poll, upcoming} from './queue.js';
import {canStep, edit, on, open, request, select, setTool, state, step} from './store.js';
import {mergeSelected} from './tables.js';
import {addRow, allValues, focusValue} from './values.js';
import './pages.js';
import './teach.js';

let confirming = false, lastDoubt = -1;

/** A second press before the next document is shown would confirm it unseen, so it is ignored. */
async function confirm() {
  if (confirming || !state.document) return;
  confirming = true;
  document.activeElement.blur();
  const [next] = upcoming(), name = state.document.source.split(/[\\/]/).pop();
  if ((await edit({do: 'confirm'})) && (!next || (await open(next.id)))) {
    tell(next ? `Confirmed ${name}` : `Confirmed ${name}. No more documents are waiting.`, false);
  }
  confirming = false;
}

function nextDoubt() {
  const doubtful = allValues().filter(([, value]) => value.doubtful);
  if (doubtful.length) focusValue(doubtful[++lastDoubt % doubtful.length][0]);
  else tell('No single value is in doubt.', false);
}

function escape() {
  discardDraft();
  document.activeElement.blur();
  setTool(null);
  select(null);
  tell('');
}

const SINGLE_KEYS = {
  Enter: confirm,
  j: () => move(1),
  k: () => move(-1),
  e: () => byId('values').querySelector('input.value')?.focus(),
  n: nextDoubt,
  f: () => inputOf('add-field')?.focus(),
  i: () => addRow('line_items'),
  d: () => inputOf('kind').focus(),
  t: () => setTool('table'),
  r: () => state.document.grid && setTool('row'),
  c: () => state.document.grid && setTool('column'),
  m: mergeSelected,
  '/': () => byId('search').focus(),
  '?': () => byId('keys').showModal(),
};

function actionOf(event) {
  const focused = event.target, key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const isTyping = focused.matches('input, select');
  if (event.ctrlKey || event.metaKey) {
    const hasDraft = focused.matches('input') && focused.value !== focused.defaultValue;
    if (key === 'Enter') return confirm;
    return ['z', 'y'].includes(key) && !hasDraft && (() => step(key === 'z' && !event.shiftKey ? 'undo' : 'redo'));
  }
  if (key === 'Escape') return escape;
  if (target() && ['ArrowUp', 'ArrowDown'].includes(key)) return () => moveVertically(key === 'ArrowUp' ? -1 : 1);
  if (isTyping) return key === 'Enter' && (() => focused.blur());
  return !event.altKey && !(key === 'Enter' && focused.matches('button, a, summary')) && SINGLE_KEYS[key];
}

addEventListener('keydown', event => {
  const action = state.document && !event.isComposing && !document.querySelector('dialog[open]') && actionOf(event);
  if (!action) return;
  event.preventDefault();
  if (!(event.repeat && event.key === 'Enter')) action();
});
addEventListener('beforeunload', event => {
  commit(document.activeElement);
  if (state.waiting) event.preventDefault();
});

for (const control of document.querySelectorAll('body > :not(dialog) :is(button, summary)')) {
  control.onmousedown = event => event.preventDefault(); // Enter must go on meaning "confirm".
}
byId('confirm').onclick = confirm;
byId('undo').onclick = () => step('undo');
byId('redo').onclick = () => step('redo');
byId('show-keys').onclick = SINGLE_KEYS['?'];
byId('message').onclick = () => tell('');
byId('export').lastElementChild.onclick = () => (byId('export').open = false);

on('document', isNew => isNew && (lastDoubt = -1));
on('waiting', () => {
  document.body.setAttribute('aria-busy', state.waiting > 0);
  byId('saved').textContent = state.waiting ? 'Working…' : state.document?.steps[0] ? 'Saved' : '';
  byId('confirm').disabled = !state.document;
  for (const way of ['undo', 'redo']) byId(way).disabled = !canStep(way);
});

state.names = await request('names');
poll();
