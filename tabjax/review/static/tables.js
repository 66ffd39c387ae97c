// The tables in the panel. One at a time is open: its cells can be typed in here, and its cuts moved on the page.

import {button, byId, counted, element} from './dom.js';
import {inputOf, valueInput} from './inputs.js';
import {edit, on, open, select, setTool, state} from './store.js';

export const cellKey = cell => `cells/${cell.row}/${cell.column}`;
export const extentOf = cell => [[cell.row, cell.row + cell.row_span], [cell.column, cell.column + cell.column_span]];
export const union = (a, b) => a.map(([start, end], axis) => [Math.min(start, b[axis][0]), Math.max(end, b[axis][1])]);
const overlap = (a, b) => a.every(([start, end], axis) => start < b[axis][1] && b[axis][0] < end);
const selected = () => (state.selection && state.document.grid?.cells.filter(cell => overlap(extentOf(cell), state.selection))) ?? [];

export const editTable = change => edit({...change, table: state.document.grid.table});

export function mergeSelected() {
  if (selected().length > 1) editTable({do: 'merge', extent: state.selection}).then(() => select(null));
}

export function tablesSection(shown) {
  const rows = shown.tables.map((table, index) => {
    const isOpen = index === shown.grid?.table;
    const title = [
      element('b', {}, `Table ${index + 1}`), ` page ${table.page}, ${table.n_rows} × ${table.n_columns}`,
      table.kind === 'line_items' && ', the items as printed', table.corrected ? ', corrected' : table.doubts && ', in doubt',
    ];
    const toggle = button('title', title, () => open(shown.id, isOpen ? -1 : index), {'aria-expanded': isOpen});
    return element(`div.table.${table.doubts && !table.corrected ? 'doubtful' : ''}`, {}, toggle, isOpen && editor(table, shown.grid));
  });
  const count = shown.tables.length > 0 && element('small', {}, shown.tables.length);
  queueMicrotask(mark);
  return element('section', {}, element('h3', {}, 'Tables', count, element('i'), toolButton('plain', '+ Draw a table', 'table')), rows);
}

const toolButton = (style, text, tool) => button(style, text, () => setTool(tool), {'data-tool': tool});

function editor(table, grid) {
  const headerRows = element('input', {type: 'number', min: 0, max: table.n_rows, value: table.header_rows, 'data-key': 'header-rows'});
  headerRows.onchange = () => headerRows.reportValidity() && editTable({do: 'set_header_rows', count: Number(headerRows.value)});
  const caption = valueInput({key: 'caption', name: 'Caption', text: table.caption ?? '', change: {do: 'set_caption', table: grid.table}});
  caption.placeholder = 'Caption';
  const rows = Array.from({length: table.n_rows}, () => element('tr'));
  for (const cell of grid.cells) {
    const input = valueInput({
      key: cellKey(cell), name: `Row ${cell.row + 1}, column ${cell.column + 1}`, text: cell.text,
      change: {do: 'set_cell', table: grid.table, row: cell.row, column: cell.column}, finding: {...cell, page: table.page},
    });
    input.size = Math.min(Math.max(cell.text.length, 2), 24);
    input.addEventListener('focus', () => select(extentOf(cell)));
    input.onmousedown = event => {
      if (!event.shiftKey || !state.selection) return;
      event.preventDefault();
      select(union(state.selection, extentOf(cell)));
    };
    rows[cell.row].append(element(cell.row < table.header_rows ? 'th' : 'td', {rowSpan: cell.row_span, colSpan: cell.column_span}, input));
  }
  return [
    element('div.actions', {},
      toolButton('', 'Row cut', 'row'), toolButton('', 'Column cut', 'column'),
      button('', 'Merge', mergeSelected, {id: 'merge'}),
      button('', 'Split', () => editTable({do: 'split', extent: state.selection}), {id: 'split'}),
      button('', 'Remove', () => edit({do: 'remove_table', table: grid.table}, -1), {'aria-label': 'Remove the table'}),
      element('label', {}, 'Header rows ', headerRows)),
    caption,
    element('div.grid', {}, element('table', {'aria-label': counted(table.n_rows, 'row')}, rows)),
  ];
}

function mark() {
  for (const tool of byId('values').querySelectorAll('[data-tool]')) tool.setAttribute('aria-pressed', tool.dataset.tool === state.tool);
  if (!byId('merge')) return;
  const cells = selected();
  for (const old of byId('values').querySelectorAll('.selected')) old.classList.remove('selected');
  for (const cell of cells) inputOf(cellKey(cell))?.parentNode.classList.add('selected');
  byId('merge').disabled = cells.length < 2;
  byId('split').disabled = !cells.some(cell => cell.row_span * cell.column_span > 1);
}

on('tool', mark);
on('selection', mark);
