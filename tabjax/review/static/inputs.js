// One editable text. The panel is rebuilt after every change, so inputs are known by a key, and keep focus and drafts.

import {byId, element} from './dom.js';
import {edit, emit, state} from './store.js';

const targets = new WeakMap();
let rebuilding = false, wanted = null;

/**
 * `change` is the edit without its text. `finding` has the page and box to light, if there is one.
 * With `picks`, words on the page can be taken for it.
 */
export function valueInput({key, name, text, change, finding, picks, classes = ''}) {
  const marks = `${finding?.doubtful ? '.doubtful' : ''}${finding?.corrected ? '.corrected' : ''}`;
  const notes = [finding?.corrected && 'Corrected', finding?.text];
  const input = element(`input.value.${classes}${marks}`, {
    defaultValue: text.replaceAll('\n', ' '), spellcheck: false, autocomplete: 'off', dir: 'auto',
    title: notes.filter(Boolean).join(': '), 'aria-label': name, 'data-key': key,
    onblur: () => rebuilding || (document.hasFocus() && commit(input), queueMicrotask(() => emit('target'))),
    onfocus: () => rebuilding || (input.select(), emit('target')),
  });
  targets.set(input, {key, name, change, finding, picks});
  return input;
}

export const inputOf = key => byId('values').querySelector(`[data-key="${CSS.escape(key)}"]`);
export const target = () => targets.get(document.activeElement);

/** A text that is refused comes back to be mended. */
export async function commit(input) {
  if (!targets.has(input) || input.value === input.defaultValue) return;
  const {key, change} = targets.get(input), text = input.value, before = input.defaultValue, {id} = state.document;
  input.defaultValue = text;
  if ((await edit({...change, text})) || state.document.id !== id || !input.isConnected) return;
  Object.assign(input, {defaultValue: before, value: text}).setAttribute('aria-invalid', true);
  inputOf(key).focus();
}

export function discardDraft(input = document.activeElement) {
  if (!targets.has(input)) return;
  input.value = input.defaultValue;
  input.removeAttribute('aria-invalid');
}

/** For an input that the next rebuilding will bring. */
export function focusSoon(key) {
  wanted = key;
}

export function rebuild(draw, isNew) {
  const old = document.activeElement, key = old.dataset.key;
  const draft = targets.has(old) && old.value !== old.defaultValue && [old.value, old.selectionStart, old.selectionEnd];
  rebuilding = true;
  draw();
  const input = !isNew && key && inputOf(key);
  if (input) input.focus({preventScroll: true});
  if (input && draft) Object.assign(input, {value: draft[0], selectionStart: draft[1], selectionEnd: draft[2]});
  else if (input && targets.has(input)) input.select();
  rebuilding = false;
  if (wanted && inputOf(wanted)) inputOf(wanted).focus();
  wanted = null;
  emit('target');
}

/** The nearest input above or below, in the same column if there is one. */
export function moveVertically(by) {
  const here = document.activeElement.getBoundingClientRect();
  const distance = box => Math.abs(box.top - here.top) + 2 * Math.abs(box.left - here.left) + Math.abs(box.width - here.width);
  const boxes = [...byId('values').querySelectorAll('input.value')].map(input => [input, input.getBoundingClientRect()]);
  const beyond = boxes.filter(([, box]) => (box.top - here.top) * by > here.height / 2);
  const near = beyond.filter(([, box]) => Math.abs(box.top - here.top) < 3 * here.height);
  const candidates = near.length ? near : by > 0 ? beyond.slice(0, 1) : beyond.slice(-1);
  candidates.sort((a, b) => distance(a[1]) - distance(b[1]))[0]?.[0].focus();
}
