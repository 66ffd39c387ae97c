// The dialog that starts fine-tuning, follows it, and shows the model before and after.

import {button, byId, counted, element, fill} from './dom.js';
import {refresh} from './queue.js';
import {on, open, request, state} from './store.js';

const GROUPS = {taught: 'Taught', kept_aside: 'Kept aside', general: 'General'};
const FIGURES = {documents_right: 'Documents right, %', field_f1: 'Fields, F1', item_f1: 'Items, F1', adjacency_f1: 'Tables, F1', errors: 'Errors'};
let refusal = '', drawn = '', wasRunning = false;

async function act(action) {
  refusal = await request(`teaching/${action}`, {}).then(() => '', error => error.message);
  refresh();
}

function report({report: {groups, worse}, model, notes}) {
  const rows = Object.entries(groups).map(([key, {documents, before, after}]) => Object.keys(before).map((name, index) =>
    element(index ? 'tr' : 'tr.first', {},
      element('th', {}, !index && `${GROUPS[key]} (${documents})`),
      [FIGURES[name], before[name], after[name]].map(text => element('td', {}, text)))));
  return [
    element(`p.verdict.${worse ? 'doubtful' : 'confirmed'}`, {}, worse
      ? `The old model stays, because the new one is worse: ${worse}.`
      : 'The new model is in use, and has read the unconfirmed documents again.'),
    element('table', {}, element('tr', {}, ['Documents', '', 'Before', 'After'].map(text => element('th', {}, text))), rows),
    !groups.kept_aside && element('p', {}, 'With fewer than five confirmed documents none is kept aside, so nothing shows how it reads new ones.'),
    model && element('p', {}, 'For tabjax extract, give --model this file: ', element('code', {}, model)),
    notes.length > 0 && element('details', {}, element('summary', {}, `${counted(notes.length, 'value')} not found on the page`),
      notes.map(note => element('p', {}, note))),
  ];
}

on('listing', ({teaching, counts, reading}) => {
  const [done, total] = teaching.running && reading ? reading : [teaching.done, teaching.total];
  const content = JSON.stringify([teaching, done, counts.confirmed, refusal]);
  if (content === drawn) return;
  drawn = content;
  byId('teach').textContent = teaching.running ? 'Teaching…' : wasRunning && !byId('teaching').open ? 'Teach: see the report' : 'Teach';
  if (wasRunning && teaching.model && state.document) open(state.document.id);
  wasRunning = teaching.running;
  fill(byId('teaching'),
    element('h2', {}, 'Teach the model your documents'),
    !teaching.report && element('p', {}, `It learns from ${counted(counts.confirmed, 'confirmed document')}, less a fifth that is kept aside to test it. `,
      'If it is then no worse, it reads the rest again. This takes a few minutes, and you can go on reviewing.'),
    teaching.running && element('p', {}, element('progress', total ? {max: total, value: done} : {}), ` ${teaching.stage}`, total > 0 && `: ${done} of ${total}`),
    teaching.report && report(teaching),
    (refusal || teaching.error) && element('p.failed', {}, refusal || teaching.error),
    element('div.actions', {},
      button('', 'Close', () => byId('teaching').close()),
      teaching.running ? button('', 'Stop', () => act('stop')) : button('primary', teaching.report ? 'Teach again' : 'Start', () => act('start'))));
});

byId('teach').onclick = () => byId('teaching').showModal();
