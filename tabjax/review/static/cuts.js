// The open table on its page: cells, and cuts that can be dragged or removed.

import {button, element} from './dom.js';
import {editTable} from './tables.js';

/** The coordinate, 0 for x, along which the rows (axis 0) or the columns follow one another. */
export const along = (grid, axis) => (grid.sideways ? axis : 1 - axis);

export function boxOf(grid, extent) {
  const box = [];
  extent.forEach((span, axis) => {
    const edges = span.map(index => grid.cuts[axis][Math.min(index, grid.cuts[axis].length - 1)]);
    [box[along(grid, axis)], box[along(grid, axis) + 2]] = [Math.min(...edges), Math.max(...edges)];
  });
  return box;
}

export const wholeBox = grid => boxOf(grid, grid.cuts.map(cuts => [0, cuts.length - 1]));

/** The table's box squeezed to a line at `position`. */
export function lineBox(grid, axis, position) {
  const box = wholeBox(grid);
  box[along(grid, axis)] = box[along(grid, axis) + 2] = position;
  return box;
}

/** The extent of the slot at a point, or null outside the table. */
export function slotAt(grid, point) {
  const slots = grid.cuts.map((cuts, axis) => {
    const position = point[along(grid, axis)];
    return cuts.findIndex((cut, index) => (cut - position) * (cuts[index + 1] - position) <= 0);
  });
  return slots.includes(-1) ? null : slots.map(slot => [slot, slot + 1]);
}

export function cutElements(sheet, grid) {
  return grid.cuts.flatMap((cuts, axis) => cuts.map((position, index) => {
    const name = `${axis ? 'column' : 'row'} cut ${index}`;
    const remove = button('', '×', () => editTable({do: 'remove_cut', axis, index}), {
      tabIndex: -1, 'aria-label': `Remove ${name}`, onpointerdown: event => event.stopPropagation(),
      title: index % (cuts.length - 1) ? 'Remove this cut' : `Remove the outer ${axis ? 'column' : 'row'}`,
    });
    const style = sheet.placed(lineBox(grid, axis, position));
    const cut = element(`div.cut.${along(grid, axis) ? 'level' : 'upright'}`, {style, 'data-cut': name}, remove);
    cut.onpointerdown = event => sheet.drag(event, {
      moved: point => Object.assign(cut.style, sheet.placed(lineBox(grid, axis, point[along(grid, axis)]))),
      ended: async (point, isClick) => {
        if (!isClick) await editTable({do: 'move_cut', axis, index, position: point[along(grid, axis)]});
        Object.assign(cut.style, style); // Where it was refused. Otherwise the cut has been drawn anew.
      },
    });
    return cut;
  }));
}
