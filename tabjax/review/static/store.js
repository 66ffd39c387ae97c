// The open document and every way to change it. Requests go one after another, each on the revision before it.

import {tell} from './dom.js';

export const state = {
  names: null, // The kinds, field names and item keys that there are.
  document: null,
  waiting: 0, // Requests that have not been answered.
  tool: null, // What a click on the page does: 'table', 'row', 'column', or null to pick words.
  selection: null, // Of the open table: [[first row, end row], [first column, end column]].
};

const events = new EventTarget();
export const on = (name, listener) => events.addEventListener(name, event => listener(event.detail));
export const emit = (name, detail) => events.dispatchEvent(new CustomEvent(name, {detail}));

export async function request(path, body) {
  const options = body && {method: 'POST', headers: {'Content-Type': 'application/json'}, body: JSON.stringify(body)};
  const response = await fetch(path, options).catch(() => {
    throw new Error('tabjax review is not running, so nothing can be saved. Start it again, and open its new address.');
  });
  const answer = await response.json().catch(() => ({error: `The server answered with status ${response.status}.`}));
  if (response.ok) return answer;
  throw Object.assign(new Error(answer.error), {status: response.status});
}

let last = Promise.resolve(true);
const changed = {undo: [], redo: []}; // The ids of the documents, so that undo can go back to the one before.

/** Resolves to whether it worked. `work` is told whether the request just before it did. */
function inTurn(work) {
  const before = state.waiting++ ? last : Promise.resolve(true);
  emit('waiting');
  last = before.then(work).catch(error => (tell(error.message), false)).finally(() => {
    state.waiting--;
    emit('waiting');
  });
  return last;
}

function show(document) {
  const isNew = document.id !== state.document?.id;
  if (isNew || document.grid?.table !== state.document.grid?.table) state.tool = state.selection = null;
  state.document = document;
  emit('document', isNew);
  return true;
}

const address = (id, table) => `documents/${id}` + (table === undefined ? '' : `?table=${table}`);
const openTable = () => state.document.grid?.table ?? -1;

/** `table` is the one to open, or -1 for none. A value that was refused keeps its document open. */
export function open(id, table) {
  return inTurn(async worked => worked && (tell(''), show(await request(address(id, table)))));
}

async function post(change, table = openTable()) {
  const {id, revision} = state.document;
  try {
    show(await request(address(id, table), {...change, revision}));
  } catch (error) {
    if (error.status === 409) show(await request(address(id, table)));
    throw error;
  }
  tell('');
  emit('saved');
  return state.document.revision !== revision;
}

/** A change that waits behind a refused one is dropped: it may rest on it, as a confirmation does. */
export function edit(change, table) {
  const id = state.document?.id;
  return inTurn(async worked => {
    if (!worked || !id || state.document.id !== id) return false;
    if (await post(change, table)) {
      changed.undo.push(id);
      changed.redo.length = 0;
    }
    return true;
  });
}

export function step(way) {
  return inTurn(async () => {
    const id = changed[way].pop() ?? state.document.id;
    if (id !== state.document.id) show(await request(address(id)));
    await post({do: way});
    changed[way === 'undo' ? 'redo' : 'undo'].push(id);
    return true;
  });
}

export const canStep = way => Boolean(changed[way].length || state.document?.steps[way === 'undo' ? 0 : 1]);

export function setTool(tool) {
  state.tool = state.tool === tool ? null : tool;
  emit('tool');
}

export function select(selection) {
  state.selection = selection;
  emit('selection');
}
