// The panel beside the page: the verdict and its reasons, then fields, items, taxes and tables.

import {button, byId, element, fill, label} from './dom.js';
import {focusSoon, inputOf, rebuild, valueInput} from './inputs.js';
import {edit, on, open, state} from './store.js';
import {tablesSection} from './tables.js';

const ALWAYS = ['sender_name', 'invoice_id', 'date_issue', 'date_due', 'currency', 'amount_total_base', 'amount_total_tax', 'amount_total'];
const LISTS = {
  line_items: {title: 'Items', noun: 'item', always: ['description', 'quantity', 'unit_price', 'amount']},
  taxes: {title: 'Taxes', noun: 'tax', always: ['rate', 'base', 'tax']},
};
const CHECKS = {
  quantity_times_price_is_amount: 'Quantity × price', items_sum_to_total: 'Sum of the items',
  base_plus_tax_is_total: 'Net + tax', iban_checksum: 'IBAN',
};
const ORIGINS = {xml: 'from the XML', code: 'from the payment code'};
const ROWS_AT_ONCE = 50;
const SNIPPET = {width: 150, height: 24};
let extra = {fields: [], line_items: []}, firstRow = {line_items: 0, taxes: 0};

export const isPrinted = finding => finding?.box.some(Boolean);
const isBill = shown => shown.fields.length || shown.line_items.length || (shown.kind ?? 'other') !== 'other';
const rowKey = (list, index, name) => `${list}/${index}/${name}`;

/** Every value with the key of its input. */
export function allValues(shown = state.document) {
  const seen = {};
  return [
    ...shown.fields.map(field => [rowKey('fields', (seen[field.name] = (seen[field.name] ?? -1) + 1), field.name), field]),
    ...Object.keys(LISTS).flatMap(list =>
      shown[list].flatMap((row, index) => Object.entries(row).map(([name, part]) => [rowKey(list, index, name), part]))),
  ];
}

export function focusValue(key) {
  const [list, index] = key.split('/');
  if (list in LISTS && !inputOf(key)) showRow(list, Number(index));
  inputOf(key)?.focus();
}

export function addRow(list, index = state.document[list].length) {
  document.activeElement.blur();
  firstRow[list] = index - (index % ROWS_AT_ONCE);
  const key = rowKey(list, index, LISTS[list].always[0]);
  edit({do: 'add_row', list, index}).then(worked => worked && inputOf(key)?.focus());
}

function showRow(list, index) {
  firstRow[list] = index - (index % ROWS_AT_ONCE);
  draw();
}

function draw(isNew = false) {
  const shown = state.document;
  if (isNew) [extra, firstRow] = [{fields: [], line_items: []}, {line_items: 0, taxes: 0}];
  const [main, more] = fieldSections(shown);
  const bill = isBill(shown) && [main, Object.keys(LISTS).map(list => rowsSection(shown, list)), more];
  const gridScroll = byId('values').querySelector('.grid')?.scrollTop;
  rebuild(() => fill(byId('values'), heading(shown), verdict(shown), bill, tablesSection(shown)), isNew);
  if (isNew) byId('values').scrollTop = 0;
  else byId('values').querySelector('.grid')?.scrollTo({top: gridScroll});
}

function heading(shown) {
  const kinds = state.names.kinds.map(kind => element('option', {value: kind}, label(kind)));
  const kind = element('select', {'aria-label': 'Kind', 'data-key': 'kind'}, kinds);
  kind.value = shown.kind ?? (isBill(shown) ? 'invoice' : 'other');
  // Arrow keys pass through other kinds, and "other" removes the values. So a keyboard's choice counts when it is left.
  let typed = false;
  const chosen = kind.value, save = () => kind.isConnected && kind.value !== chosen && edit({do: 'set_kind', kind: kind.value});
  Object.assign(kind, {onkeydown: () => (typed = true), onblur: save, onchange: () => typed || kind.blur()});
  return element('div.heading', {}, element('h2', {title: shown.source}, shown.source.split(/[\\/]/).pop()), kind);
}

function verdict(shown) {
  const doubtful = shown.needs_review || shown.reasons.some(reason => ('table' in reason && !isBill(shown)) || reason.duplicate);
  const [style, text] = shown.confirmed ? ['confirmed', 'Confirmed']
    : shown.corrected ? ['doubtful', 'Corrected, not yet confirmed']
    : doubtful ? ['doubtful', 'Needs review'] : ['accepted', isBill(shown) ? 'Accepted' : 'No doubts'];
  const chance = shown.confidence !== null && !shown.confirmed && !shown.corrected;
  const checkName = check => CHECKS[check.name] ?? label(check.name), passed = shown.checks.filter(check => check.passed);
  return element(`div.verdict.${style}`, {},
    element('h3', {}, text, chance && element('span', {}, `confidence ${Math.floor(shown.confidence * 100)}%`)),
    element('ul', {},
      shown.checks.filter(check => !check.passed).map(check => element('li.failed', {}, `${checkName(check)}: ${check.detail}`)),
      shown.reasons.slice(0, 30).map(reasonOf),
      shown.reasons.length > 30 && element('li', {}, `and ${shown.reasons.length - 30} more`)),
    element('p', {}, passed.map(check => element('span.passed', {title: check.detail}, checkName(check)))));
}

/** A reason that is about a field or a table leads to it. */
function reasonOf(reason) {
  const name = reason.text.match(/\w+/g)?.find(word => state.names.fields.includes(word));
  const text = reason.text.replace(/^\w+/, first => (first === name ? label(name) : first[0].toUpperCase() + first.slice(1)));
  if ('table' in reason) return element('li', {}, button('link', text, () => open(state.document.id, reason.table), {tabIndex: -1}));
  return element('li', {}, name ? button('link', text, () => addField(name, true), {tabIndex: -1}) : text);
}

function addField(name, orFocus = false) {
  const count = state.document.fields.filter(field => field.name === name).length;
  if (!(orFocus && count)) extra.fields.push(rowKey('fields', count, name));
  focusSoon(rowKey('fields', orFocus ? 0 : count, name));
  draw();
}

/** A menu that acts on a choice by mouse at once, and on one by keyboard at Enter. */
function adder(title, key, names, add) {
  const menu = element('select.adder', {'aria-label': title, 'data-key': key},
    element('option', {value: ''}, `+ ${title}`), names.map(name => element('option', {value: name}, label(name))));
  let typed = false;
  menu.onchange = () => typed || add(menu.value);
  menu.onmousedown = () => (typed = false);
  menu.onkeydown = event => {
    typed = event.key !== 'Enter';
    if (typed || !menu.value) return;
    event.preventDefault();
    event.stopPropagation();
    add(menu.value);
  };
  return menu;
}

/** The main fields, and the rest, which come after the items so that those stay in view. */
function fieldSections(shown) {
  const found = new Map(allValues({...shown, line_items: [], taxes: []}));
  const repeatsTaxes = key => shown.taxes.length && key.includes('/tax_detail_');
  const keys = new Set([...ALWAYS.map(name => rowKey('fields', 0, name)), ...found.keys(), ...extra.fields]);
  const rows = [...keys].filter(key => !repeatsTaxes(key)).map(key => {
    const [, place, name] = key.split('/'), field = found.get(key);
    const count = shown.fields.filter(other => other.name === name).length;
    const change = {do: 'set_field', name, index: Math.min(Number(place), count)};
    const remove = () => edit({...change, text: ''});
    const isLong = field?.shown.length > 21 && !/_address|terms/.test(name); // It gets a line above its snippet.
    return element(`div.field.${name === 'amount_total' ? 'total' : ''}.${isLong ? 'long' : ''}`, {},
      element('span', {title: name}, label(name)),
      valueInput({key, name: label(name), text: field?.shown ?? '', change, finding: field, picks: true}),
      snippet(shown, field, isLong ? 2 : 1),
      field && button('remove', '×', remove, {tabIndex: -1, 'aria-label': `Remove ${label(name)}`}));
  });
  const names = state.names.fields.filter(name => !name.startsWith('tax_detail_')).sort((a, b) => label(a).localeCompare(label(b)));
  const more = rows.splice(ALWAYS.length);
  return [
    element('section', {}, element('h3', {}, 'Fields', element('i'), adder('Field', 'add-field', names, addField)), rows),
    more.length > 0 && element('section', {}, element('h3', {}, 'More fields'), more),
  ];
}

/** The value's piece of the page, so that most can be checked without looking for them. */
function snippet(shown, field, columns) {
  if (!isPrinted(field)) return element('small.muted', {}, field && (ORIGINS[field.origin] ?? 'typed'));
  const page = shown.pages.find(({number}) => number === field.page), [x0, y0, x1, y1] = field.box;
  const margin = page.width / 400, [width, height] = [x1 - x0 + 2 * margin, y1 - y0 + margin];
  const scale = Math.min((columns * SNIPPET.width) / width, SNIPPET.height / height, 860 / page.width), pixels = size => `${size * scale}px`;
  return element('div.snippet', {onclick: event => event.target.previousSibling.focus(), style: {
    width: pixels(width), height: pixels(height), backgroundImage: `url("documents/${shown.id}/pages/${field.page}.png")`,
    backgroundSize: `${pixels(page.width)} ${pixels(page.height)}`,
    backgroundPosition: `${pixels(margin - x0)} ${pixels(margin / 2 - y0)}`,
  }});
}

function rowsSection(shown, list) {
  const {title, noun, always} = LISTS[list], rows = shown[list], known = state.names[list] ?? always;
  const used = new Set([...always, ...(extra[list] ?? []), ...rows.flatMap(Object.keys)]);
  const columns = known.filter(name => used.has(name) && name !== 'description');
  const wide = used.has('description') && columns.length > 3; // Then the description takes a line of its own.
  const inLine = used.has('description') && !wide ? 'minmax(0, 2.6fr)' : '';
  const style = {gridTemplateColumns: `22px ${inLine} repeat(${columns.length}, minmax(0, 1fr)) 14px`};
  const first = rows.length > firstRow[list] ? firstRow[list] : 0, end = Math.min(first + ROWS_AT_ONCE, rows.length);
  const rowOf = (row, index) => {
    const input = name => valueInput({
      key: rowKey(list, index, name), name: `${label(noun)} ${index + 1} ${label(name)}`, text: row[name]?.shown ?? '',
      change: {do: 'set_part', list, index, name}, finding: row[name], picks: true, classes: name === 'description' ? name : 'figure',
    });
    return element(`div.item.${wide ? 'wide' : ''}`, {style},
      button('number', index + 1, () => addRow(list, index), {tabIndex: -1, title: 'Insert a row above'}),
      used.has('description') && input('description'),
      wide && [element('i'), element('i')],
      columns.map(input),
      button('remove', '×', () => edit({do: 'remove_row', list, index}), {tabIndex: -1, 'aria-label': `Remove ${noun} ${index + 1}`}));
  };
  const unused = known.filter(name => !used.has(name));
  return element('section', {},
    element('h3', {}, title, rows.length > 0 && element('small', {}, rows.length),
      rows.length > ROWS_AT_ONCE && [
        button('plain', '‹', () => showRow(list, first - 1), {disabled: !first, 'aria-label': `Earlier ${title}`}),
        element('small', {}, `${first + 1}–${end}`),
        button('plain', '›', () => showRow(list, end), {disabled: end === rows.length, 'aria-label': `Later ${title}`})],
      element('i'),
      unused.length > 0 && rows.length > 0 && adder('Column', 'add-column', unused, name => (extra[list].push(name), draw())),
      button('plain', `+ ${label(noun)}`, () => addRow(list))),
    rows.length > 0 && element('div.item.columns', {style}, element('i'), inLine && element('i'), columns.map(name => element('span', {}, label(name)))),
    rows.slice(first, end).map((row, offset) => rowOf(row, first + offset)));
}

on('document', draw);
