// The list of documents, and the progress of the whole folder.

import {button, byId, counted, element, fill, label, tell} from './dom.js';
import {emit, on, open, request, state} from './store.js';

const HEADINGS = {doubtful: 'To review', accepted: 'Accepted by the checks', confirmed: 'Confirmed'};
const MORE = 100;
let listing = {rows: []}, limit = MORE, drawn = '', asked = 0;

export async function refresh() {
  const turn = ++asked;
  const answer = await request(`queue?limit=${limit}&search=${encodeURIComponent(byId('search').value)}`);
  if (turn !== asked) return;
  if (answer.problem && answer.problem !== listing.problem) tell(answer.problem);
  listing = answer;
  drawProgress();
  drawRows();
  emit('listing', listing);
  if (!state.document && !state.waiting && listing.rows.length && !byId('message').textContent) open(listing.rows[0].id);
}

export async function poll() {
  await refresh().catch(error => tell(error.message));
  setTimeout(poll, listing.reading || listing.teaching?.running ? 700 : 3000);
}

const place = () => listing.rows.findIndex(row => row.id === state.document?.id);

export async function move(by) {
  if (place() + by >= listing.rows.length && listing.rows.length < listing.n_found) await showMore();
  const row = listing.rows[place() + by];
  if (row) open(row.id);
}

/** The documents that are not confirmed, from the one after the open one round to the one before it. */
export function upcoming() {
  const rows = [...listing.rows.slice(place() + 1), ...listing.rows.slice(0, Math.max(place(), 0))];
  return ['doubtful', 'accepted'].flatMap(wanted => rows.filter(row => row.state === wanted));
}

function showMore() {
  limit += MORE;
  return refresh();
}

function drawProgress() {
  const {counts, reading, folder} = listing, all = counts.doubtful + counts.accepted + counts.confirmed;
  const [bar, text] = byId('progress').children;
  [bar.value, bar.max] = reading ? [reading[0], reading[1] || 1] : [counts.confirmed, all || 1];
  text.textContent = reading
    ? `Reading: ${reading[0]} of ${counted(reading[1], 'file')}`
    : `${counts.confirmed} of ${counted(all, 'document')} confirmed`;
  byId('folder').textContent = folder;
  byId('export').hidden = Boolean(reading);
}

function drawRows() {
  const {rows, counts, unread, n_unread, n_found} = listing;
  const content = JSON.stringify([rows, counts, unread, n_found, state.document?.id]);
  if (content === drawn) return;
  drawn = content;
  const wasOpen = byId('rows').querySelector('details')?.open;
  fill(
    byId('rows'),
    n_unread > 0 && element('details', {open: wasOpen}, element('summary', {}, `${counted(n_unread, 'file')} not read`),
      unread.map(item => element('p', {}, element('b', {}, item.source), ` ${item.reason}`))),
    rows.map((row, index) => [
      row.state !== rows[index - 1]?.state && element('h2', {}, HEADINGS[row.state], element('span', {}, counts[row.state])),
      rowOf(row),
    ]),
    rows.length < n_found && button('more', `Show more of ${n_found.toLocaleString('en')}`, showMore),
    !rows.length && !listing.reading && element('p.muted', {}, 'No documents.'),
  );
}

function rowOf(row) {
  const kind = ['', 'invoice', 'other'].includes(row.kind) ? '' : label(row.kind);
  const content = [
    element('b', {}, row.name),
    element('span.amount', {}, `${row.amount_total} ${row.amount_total && row.currency}`),
    element('small', {}, [kind, row.sender_name, row.invoice_id].filter(Boolean).join(' · ') || 'No bill'),
  ];
  const choose = () => (document.activeElement.blur(), open(row.id));
  const properties = {tabIndex: -1, title: row.name, 'aria-current': row.id === state.document?.id};
  return button(`row.${row.state}`, content, choose, properties);
}

byId('search').oninput = () => ((limit = MORE), refresh());
byId('search').onkeydown = event => {
  if (event.key === 'Enter') refresh().then(() => listing.rows.length && open(listing.rows[0].id));
};
on('saved', refresh);
on('document', isNew => {
  if (!isNew || !listing.counts) return;
  drawRows();
  byId('rows').querySelector('[aria-current=true]')?.scrollIntoView({block: 'nearest'});
  for (const row of upcoming().slice(0, 2)) new Image().src = `documents/${row.id}/pages/${row.first_page}.png`;
});
