// The field in which a cell of the editor's table is typed. The grid's own field appears some time after the key that
// asks for it, and loses the keys that come meanwhile. This one is always there, and is only moved over the cell.
//
// `table` has the `grid`, and says for a row and a column: `editable`, `text`, `options`, and what to do once `typed`.
window.cellField = (() => {
  const box = Object.assign(document.createElement("div"), { id: "cell-field", hidden: true });
  const input = Object.assign(document.createElement("input"), { autocomplete: "off", spellcheck: false });
  const list = document.createElement("div");
  box.append(input, list);
  let table = null, open = null, held = null, frame = 0;

  const alive = () => Boolean(table) && !table.grid.isDestroyed();
  const focused = () => alive() && Boolean(document.activeElement?.closest("#edit-grid .ag-cell, #cell-field"));
  const columns = () => table.grid.getAllDisplayedColumns().filter(table.editable);
  const printable = (event) =>
    (event.key.length === 1 || ["Dead", "Process"].includes(event.key)) && !event.metaKey && event.ctrlKey === event.altKey;

  function current() {
    if (open) return { row: table.grid.getRowNode(open.key), column: table.grid.getColumn(open.name) };
    const cell = focused() && table.grid.getFocusedCell();
    return cell ? { row: table.grid.getDisplayedRowAtIndex(cell.rowIndex), column: cell.column } : {};
  }

  function place() {
    cancelAnimationFrame(frame);
    if (!alive()) return Object.assign(box, { hidden: true }), (open = held = null);
    if (!open) return;
    const grid = document.getElementById("edit-grid"), area = grid.getBoundingClientRect();
    const cell = grid.querySelector(`[row-id="${CSS.escape(open.key)}"] [col-id="${CSS.escape(open.name)}"]`);
    if (cell) {
      const { x, y, width } = cell.getBoundingClientRect(), within = (at, low, high) => Math.max(low, Math.min(at, high));
      box.style.left = `${scrollX + within(x, area.left, area.right - width)}px`;
      box.style.top = `${scrollY + within(y, area.top, area.bottom - 30)}px`;
      box.style.width = `${width}px`;
      list.className = y + 30 + list.offsetHeight > innerHeight ? "above" : "";
    }
    frame = requestAnimationFrame(place);
  }

  function takeKeys(className) {
    Object.assign(box, { hidden: false, className });
    if (!box.isConnected) document.body.append(box);
    input.focus({ preventScroll: true });
  }

  function begin(row, column, text) {
    if (!row || !column || !table.editable(column)) return;
    const { grid } = table, options = table.options(row, column) ?? [];
    open = { key: row.id, name: column.getColId(), options, touched: text !== undefined, typed: table.typed(row, column) };
    grid.clearFocusedCell();
    grid.ensureNodeVisible(row);
    grid.ensureColumnVisible(column);
    input.ariaLabel = column.getColDef().headerName;
    input.value = text ?? table.text(row, column);
    const choice = (textContent) => Object.assign(document.createElement("button"), { textContent, tabIndex: -1 });
    list.replaceChildren(...options.map(choice));
    place();
    takeKeys("open");
    input.select();
  }

  // The first letters of a choice are enough.
  function completed({ options }) {
    const fitting = options.filter((option) => option.toLowerCase().startsWith(input.value.toLowerCase()));
    return input.value && fitting.length === 1 ? fitting[0] : input.value;
  }

  function end({ keep = true } = {}) {
    const ended = open;
    open = null;
    box.className = "";
    if (ended?.touched && keep && alive()) ended.typed(completed(ended));
  }

  function rest(row, column) {
    if (!row || !column) return;
    table.grid.ensureNodeVisible(row);
    table.grid.setFocusedCell(row.rowIndex, column);
  }

  // Whether the key was one that moves, chooses or leaves.
  function steer({ key, shiftKey }) {
    if (!["Tab", "Enter", "Escape", "ArrowDown", "ArrowUp"].includes(key)) return false;
    const { row, column } = current(), step = shiftKey || key === "ArrowUp" ? -1 : 1, { options } = open;
    if (key.startsWith("Arrow") && options.length) {
      input.value = options.at((options.indexOf(completed(open)) + step) % options.length);
      return (open.touched = true);
    }
    const next = row && table.grid.getDisplayedRowAtIndex(row.rowIndex + step), all = columns();
    const beside = all[all.indexOf(column) + step];
    end({ keep: key !== "Escape" });
    if (key === "Tab" && (beside || next)) begin(beside ? row : next, beside ?? all.at(step > 0 ? 0 : -1));
    else rest(key === "Tab" || key === "Escape" ? row : (next ?? row), column);
    return true;
  }

  function onKey(event) {
    if (!focused() || event.isComposing) return;
    const taken = () => (event.preventDefault(), event.stopPropagation());
    if (held) return held.push(event), taken();
    if (open) return steer(event) && taken();
    const { row, column } = current();
    if (!row || !table.editable(column)) return;
    if (printable(event) && event.key !== " ") return event.stopPropagation(), begin(row, column, ""); // It gets the key.
    if (event.key === "Delete") table.typed(row, column)("");
    else if (event.key === "Backspace") begin(row, column, "");
    else if (["Enter", "F2"].includes(event.key)) begin(row, column);
    else return;
    taken();
  }

  function replay(event) {
    if (!open || steer(event)) return;
    if (event.key === "Backspace") input.value = open.touched ? input.value.slice(0, -1) : "";
    else if (event.key.length === 1 && printable(event)) input.value = (open.touched ? input.value : "") + event.key;
    else return;
    open.touched = true;
  }

  document.addEventListener("keydown", onKey, true);
  input.addEventListener("input", () => open && (open.touched = true));
  document.addEventListener("mousedown", ({ target }) => box.contains(target) || end(), true);
  document.addEventListener("dblclick", ({ target }) => {
    const cell = alive() && target.closest("#edit-grid .ag-cell"), key = cell && cell.closest(".ag-row").getAttribute("row-id");
    if (cell) begin(table.grid.getRowNode(key), table.grid.getColumn(cell.getAttribute("col-id")));
  });
  // The grid takes the focus back whenever it draws its rows anew.
  document.addEventListener("focusin", ({ target }) => {
    if (box.contains(target)) return;
    if (open && target.closest("#edit-grid")) return input.focus({ preventScroll: true });
    end();
    box.hidden = true;
  });
  list.addEventListener("mousedown", (event) => event.preventDefault());
  list.addEventListener("click", ({ target }) => {
    if (!open || !target.matches("button")) return;
    const { row, column } = current();
    [input.value, open.touched] = [target.textContent, true];
    end();
    rest(row, column);
  });

  return {
    begin,
    end,
    current,
    focused,
    touched: () => Boolean(open?.touched),
    isOpen: () => Boolean(open),
    attach(given) {
      [table, open, held] = [given, null, null];
    },
    // After the server's answer, a cell that is open but not yet typed in shows what it now holds.
    refresh() {
      const { row, column } = open && !open.touched ? current() : {};
      if (row && column) begin(row, column);
    },
    // Keeps the keys for a row whose place only the server knows, until `release` names it.
    hold() {
      held ??= [];
      takeKeys("");
    },
    release(row, column) {
      const keys = held ?? [];
      held = null;
      if (keys.length || focused()) begin(row, column);
      keys.forEach(replay);
    },
  };
})();
