// The pages, with a box on each value. A page is drawn only while it is near the view, so long files stay quick.

import {along, boxOf, cutElements, lineBox, slotAt} from './cuts.js';
import {byId, element, fill, tell} from './dom.js';
import {discardDraft, inputOf, target} from './inputs.js';
import {edit, on, open, request, select, setTool, state} from './store.js';
import {cellKey, editTable, extentOf, union} from './tables.js';
import {allValues, focusValue, isPrinted} from './values.js';

const HINTS = {
  table: 'Drag a box around the table', row: 'Click where the new row begins', column: 'Click where the new column begins',
};
const CLICK = 4; // Pixels that a pointer may move and still have clicked.
const holds = ([x0, y0, x1, y1], [x, y]) => x0 <= x && x <= x1 && y0 <= y && y <= y1;
const between = (a, b) => [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[0], b[0]), Math.max(a[1], b[1])];
const toolAxis = () => ({row: 0, column: 1})[state.tool];
let sheets = new Map(), zoom = 1, observer, openTable, litBefore;

class Sheet {
  constructor(id, page) {
    Object.assign(this, {page, address: `documents/${id}/pages/${page.number}`, isNear: false, words: null});
    this.image = element('img', {alt: `Page ${page.number}`, draggable: false});
    this.image.onerror = () => request(`${this.address}.png`).catch(error => this.element.isConnected && tell(error.message));
    this.marks = element('div.marks');
    [this.lit, this.selection, this.pointed] = ['lit', 'selection', 'pointed'].map(name => element(`div.${name}`, {hidden: true}));
    this.element = element('div.sheet', {
      style: {aspectRatio: `${page.width} / ${page.height}`}, 'data-page': page.number,
      onpointerdown: event => this.press(event), onpointermove: event => event.buttons || this.hover(event),
      onmousedown: event => event.preventDefault(), // The value keeps the focus.
      onpointerenter: () => this.loadWords(), onpointerleave: () => this.show(this.pointed, null),
    }, this.image, this.marks, this.lit, this.selection, this.pointed);
  }

  get grid() {
    const {grid, tables} = state.document;
    return grid && tables[grid.table].page === this.page.number ? grid : null;
  }

  get values() {
    return allValues().filter(([, value]) => value.page === this.page.number && isPrinted(value));
  }

  loadWords() {
    this.words ??= (request(`${this.address}/words`).then(boxes => (this.words = boxes), () => {}), []);
  }

  placed([x0, y0, x1, y1]) {
    const across = size => `${(100 * size) / this.page.width}%`, down = size => `${(100 * size) / this.page.height}%`;
    return {left: across(x0), top: down(y0), width: across(x1 - x0), height: down(y1 - y0)};
  }

  point(event) {
    const {left, top, width, height} = this.element.getBoundingClientRect(), within = share => Math.min(Math.max(share, 0), 1);
    return [within((event.clientX - left) / width) * this.page.width, within((event.clientY - top) / height) * this.page.height];
  }

  show(marker, box) {
    marker.hidden = !box;
    if (box) Object.assign(marker.style, this.placed(box));
  }

  draw() {
    if (!this.isNear) return fill(this.marks);
    if (!this.image.src) this.image.src = `${this.address}.png`;
    const mark = (name, finding, box = finding.box) => element(`div.${name}.${finding.doubtful ? 'doubtful' : ''}`, {style: this.placed(box)});
    const {grid} = this, {tables} = state.document;
    fill(this.marks,
      tables.map((table, index) => table.page === this.page.number && index !== grid?.table && mark('table', {...table, doubtful: table.doubts})),
      this.values.map(([key, value]) => !(grid && holds(tables[grid.table].box, value.box)) && mark(key.startsWith('fields') ? 'field' : 'item', value)),
      grid?.cells.map(cell => mark(cell.row < tables[grid.table].header_rows ? 'cell.header' : 'cell', cell, boxOf(grid, extentOf(cell)))),
      grid && cutElements(this, grid));
  }

  drag(event, {moved, ended}) {
    if (event.button) return;
    event.stopPropagation();
    const done = new AbortController(), options = {signal: done.signal};
    addEventListener('pointermove', next => moved(this.point(next)), options);
    addEventListener('pointercancel', () => done.abort(), options);
    addEventListener('pointerup', next => {
      done.abort();
      this.show(this.pointed, null);
      ended(this.point(next), Math.hypot(next.clientX - event.clientX, next.clientY - event.clientY) < CLICK);
    }, options);
  }

  hover(event) {
    const point = this.point(event), axis = toolAxis(), {grid} = this;
    if (axis !== undefined) this.show(this.pointed, grid && lineBox(grid, axis, point[along(grid, axis)]));
    else this.show(this.pointed, !state.tool && target()?.picks && this.words?.find(box => holds(box, point)));
  }

  press(event) {
    const start = this.point(event), axis = toolAxis(), {grid} = this, picking = !state.tool && target()?.picks;
    const band = point => this.show(this.pointed, between(start, point));
    if (axis !== undefined) {
      if (grid) editTable({do: 'add_cut', axis, position: start[along(grid, axis)]});
      if (grid && !event.shiftKey) setTool(null);
    } else if (state.tool) {
      this.drag(event, {moved: band, ended: (point, isClick) => isClick || this.drawTable(between(start, point))});
    } else if (picking) {
      this.drag(event, {moved: band, ended: (point, isClick) => this.pick(between(start, isClick ? start : point), event.shiftKey)});
    } else if (grid && slotAt(grid, start)) {
      this.selectCells(event, grid, slotAt(grid, start));
    } else {
      this.goTo(start);
    }
  }

  drawTable(box) {
    const before = state.document.tables.filter(({page, box: [, top]}) => page < this.page.number || (page === this.page.number && top <= box[1]));
    setTool(null);
    edit({do: 'draw_table', page: this.page.number, box}, before.length);
  }

  pick(box, extend) {
    const isClick = box[0] === box[2] && box[1] === box[3];
    if (isClick && this.words?.length && !this.words.some(word => holds(word, box))) return document.activeElement.blur();
    discardDraft();
    edit({...target().change, page: this.page.number, box, extend});
  }

  selectCells(event, grid, first) {
    const from = event.shiftKey && state.selection ? state.selection : first;
    document.activeElement.blur();
    select(union(from, first));
    this.drag(event, {
      moved: point => slotAt(grid, point) && select(union(from, slotAt(grid, point))),
      ended: (point, isClick) => {
        const cell = isClick && from === first && grid.cells.find(cell => holds(boxOf(grid, extentOf(cell)), point));
        if (cell) inputOf(cellKey(cell))?.focus();
      },
    });
  }

  /** To the value at that point, or else to the table. */
  goTo(point) {
    const [key] = this.values.find(([, value]) => holds(value.box, point)) ?? [];
    const table = state.document.tables.findIndex(({page, box}) => page === this.page.number && holds(box, point));
    if (key) return focusValue(key);
    document.activeElement.blur();
    if (table >= 0) open(state.document.id, table);
  }
}

function layOut({id, pages}) {
  observer?.disconnect();
  sheets = new Map(pages.map(page => [page.number, new Sheet(id, page)]));
  fill(byId('pages'), [...sheets.values()].map(sheet => sheet.element)).scrollTo(0, 0);
  observer = new IntersectionObserver(entries => {
    for (const {target: shown, isIntersecting} of entries) {
      Object.assign(sheets.get(Number(shown.dataset.page)), {isNear: isIntersecting}).draw();
    }
  }, {root: byId('pages'), rootMargin: '50% 0px'});
  for (const sheet of sheets.values()) observer.observe(sheet.element);
  sheets.values().next().value?.loadWords();
  byId('page-number').value = pages[0]?.number;
  byId('page-count').textContent = `of ${pages.at(-1)?.number}`;
}

function reveal(marker) {
  const view = byId('pages').getBoundingClientRect(), box = marker.getBoundingClientRect();
  const isSeen = box.top >= view.top && box.bottom <= view.bottom && box.left >= view.left && box.right <= view.right;
  if (!isSeen) marker.scrollIntoView({block: box.height > view.height ? 'start' : 'center', inline: 'nearest'});
}

function light() {
  const {finding, picks, name} = target() ?? {}, place = JSON.stringify([finding?.page, finding?.box]);
  for (const sheet of sheets.values()) {
    const isHere = isPrinted(finding) && finding.page === sheet.page.number;
    sheet.show(sheet.lit, isHere && finding.box);
    sheet.show(sheet.selection, state.selection && sheet.grid && boxOf(sheet.grid, state.selection));
    if (isHere && place !== litBefore) reveal(sheet.lit);
  }
  litBefore = place;
  const inTable = state.document?.grid && 'Drag a cut to move it; drag over cells to select them';
  byId('hint').textContent = HINTS[state.tool] ?? (picks ? `Click or drag over the words for “${name}”` : inTable || 'Click a value to correct it');
  byId('pages').className = state.tool ? 'tool' : picks ? 'picking' : '';
}

function setZoom(factor) {
  const pages = byId('pages'), share = pages.scrollTop / pages.scrollHeight;
  zoom = Math.min(Math.max(zoom * factor, 0.5), 4);
  pages.style.setProperty('--zoom', zoom);
  pages.scrollTop = share * pages.scrollHeight;
}

on('document', isNew => {
  const {grid, tables} = state.document;
  if (isNew) layOut(state.document);
  for (const sheet of sheets.values()) sheet.draw();
  if (grid && (isNew || grid.table !== openTable)) {
    const sheet = sheets.get(tables[grid.table].page);
    sheet.show(sheet.pointed, tables[grid.table].box);
    reveal(sheet.pointed);
    sheet.show(sheet.pointed, null);
    if (!isNew) byId('values').querySelector('.grid').parentNode.scrollIntoView({block: 'nearest'});
  }
  openTable = grid?.table;
  light();
});
for (const name of ['target', 'tool', 'selection']) on(name, light);
byId('zoom-in').onclick = () => setZoom(1.25);
byId('zoom-out').onclick = () => setZoom(0.8);
byId('page-number').onchange = event => sheets.get(Number(event.target.value))?.element.scrollIntoView();
byId('pages').onscroll = () => {
  const {top, height} = byId('pages').getBoundingClientRect();
  const seen = [...sheets.values()].find(sheet => sheet.isNear && sheet.element.getBoundingClientRect().bottom > top + height / 3);
  if (seen && document.activeElement !== byId('page-number')) byId('page-number').value = seen.page.number;
};
