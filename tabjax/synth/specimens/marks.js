// Wraps each piece of text in a link whose address is its number, and returns what the layout says of each piece.
// The PDF keeps a link's place on its page, also across page breaks.
() => {
  const places = new Map();
  const tables = [...document.querySelectorAll("table[t]")];
  for (const table of tables) {
    const taken = new Set();
    [...table.rows].forEach((row, top) => {
      let left = 0;
      for (const cell of row.cells) {
        while (taken.has(`${top} ${left}`)) left++;
        const bottom = top + cell.rowSpan - 1, right = left + cell.colSpan - 1;
        for (let r = top; r <= bottom; r++) for (let c = left; c <= right; c++) taken.add(`${r} ${c}`);
        places.set(cell, [top, bottom, left, right]);
      }
    });
  }
  const items = new Map();
  let count = 0;
  for (const element of document.querySelectorAll("[item]")) {
    items.set(element, element.getAttribute("item") === "more" ? count - 1 : count++);
  }
  const holders = new Map([...document.querySelectorAll("[f],[r]")].map((element, index) => [element, index]));
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), nodes = [];
  while (walker.nextNode()) {
    if (walker.currentNode.data.trim() && !walker.currentNode.parentElement.closest("style,svg")) nodes.push(walker.currentNode);
  }
  return nodes.map((node, index) => {
    const parent = node.parentElement, near = (selector) => parent.closest(selector);
    const link = document.createElement("a");
    link.href = `piece:${index}`;
    node.replaceWith(link);
    link.append(node);
    let cell = near("td,th");
    while (cell && !places.has(cell)) cell = cell.parentElement.closest("td,th");
    const row = cell?.parentElement, table = cell?.closest("table"), fields = [];
    for (let holder = near("[f]"); holder; holder = holder.parentElement.closest("[f]")) {
      for (const name of holder.getAttribute("f").split(" ")) fields.push([name, holders.get(holder)]);
    }
    return {
      text: node.data,
      value: near("data")?.value ?? null,
      fields,
      role: near("[r]")?.getAttribute("r") ?? null,
      item: items.get(near("[item]")) ?? null,
      table: table ? tables.indexOf(table) : null,
      table_kind: table?.getAttribute("t") ?? null,
      cell: places.get(cell) ?? null,
      section: row?.parentElement.localName ?? null,
      is_loose: Boolean(row?.matches("[item=more]") || row?.nextElementSibling?.matches("[item=more]")),
      is_laid_out: Boolean(near("table:not([t])")),
    };
  });
}
