// The Edit page. The scenario stays on the server: this sends it each action in turn, and shows the answer.
(() => {
  // After these, a row's position may mean another row, so ticks and pastes wait until they are answered.
  const SHIFTING = ["show", "undo", "redo", "delete_rows", "what_if", "remove_device", "discard", "rename"];
  const set = (id, props) => dash_clientside.set_props(id, props);
  const present = () => Boolean(editor?.grid && !editor.grid.isDestroyed());
  const unanswered = () => [editor.sent, ...editor.queue].filter(Boolean);
  const shifting = () => unanswered().some((action) => SHIFTING.includes(action.do));
  // The second click of a double click is meant only for these.
  const REPEATED = ["what_if", "undo", "redo"];
  let editor = null, tickets = 0;

  function ask(action) {
    editor.queue.push(action);
    sendNext();
  }

  function sendNext() {
    document.getElementById("edit-sheet").ariaBusy = Boolean(editor.sent || editor.queue.length);
    if (editor.sent) return;
    if (!editor.queue.length) return editor.leavingFor && leave();
    const action = editor.queue.shift();
    if (action.do === "redo" && !(action.draft = editor.undone.at(-1))) return sendNext();
    Object.assign(editor, { sent: action, last: action, waiting: true });
    set("edit-asked", { data: { place: editor.place, action, ticket: ++tickets } });
  }

  // The other pages show what is being edited, whether it is saved or not.
  function leave() {
    const { place, leavingFor: link } = editor, scenario = place.draft ? `draft-${place.draft}` : place.case;
    editor.leavingFor = null;
    set("url", { href: link.inMenu && scenario ? `${link.pathname}?case=${encodeURIComponent(scenario)}` : link.href });
  }

  const cellName = (table, key, column) => JSON.stringify([table, key, column]);
  function mistake({ data, colDef }) {
    const cell = cellName(editor.place.table, data?.key, colDef.colId);
    return editor.refused.get(cell) ?? editor.marks.get(cell);
  }

  // What was typed shows at once, before the server has it.
  function textOf(data, column) {
    const cell = cellName(editor.place.table, data?.key, column);
    const typed = unanswered().findLast((action) => action.cell === cell);
    return typed?.text ?? (data && Object.hasOwn(data.cells, column) ? data.cells[column] : "");
  }
  const ownText = ({ data, colDef }) => textOf(data, colDef.colId);

  function typedInto({ data }, gridColumn) {
    const { table } = editor.place, column = gridColumn.getColId(), cell = cellName(table, data.key, column);
    const action = { do: "typed", table, row: data.key, name: textOf(data, "id"), column, cell };
    return (text) => {
      editor.refused.delete(cell);
      ask({ ...action, text });
      redraw();
    };
  }

  const newRow = (key) => ({ key, cells: {} });

  function addRow() {
    const { grid } = editor, foreseeable = unanswered().every((action) => action.do === "typed" || action.added);
    grid.setGridOption("quickFilterText", "");
    set("edit-find", { value: "" });
    if (!foreseeable) return ask({ do: "add_row" }), cellField.hold();
    const added = String(grid.getDisplayedRowCount());
    ask({ do: "add_row", added });
    grid.applyTransaction({ add: [newRow(added)] });
    cellField.begin(grid.getRowNode(added), grid.getColumn("id"));
  }

  // The keys that were held for a new row come before whatever was asked for after them.
  function typeInNewRow(focus) {
    const later = editor.queue.splice(0), { grid } = editor;
    editor.sent = editor.last;
    cellField.release(focus && grid.getRowNode(focus[0]), grid.getColumn("id"));
    if (later.length) cellField.end();
    editor.queue.push(...later);
    editor.sent = null;
  }

  const fromType = ({ data, colDef }) => editor.types.get(data?.cells.type)?.[colDef.colId] || "";
  const asNumber = (text) => parseFloat(text.replace(",", ".")) || 0;
  // To fit its cell. Every digit is there again while the cell is edited.
  const shortened = (text) =>
    /^-?\d*[.,]\d{7,}$/.test(text) ? String(+asNumber(text).toPrecision(7)).replace(".", text.match(/[.,]/)[0]) : text;

  function definition(column) {
    const widths = { group: 110, setting: 230, value: 190, meaning: 420 };
    const settings = editor.place.table === "settings";
    const width = settings ? widths[column.name] : column.long ? 230 : column.number ? 104 : 112;
    return {
      colId: column.name,
      headerName: column.heading,
      headerTooltip: column.meaning,
      pinned: column.name === "id" ? "left" : null,
      ...(column.name === "id" ? { initialWidth: 140 } : { minWidth: width, initialFlex: width }),
      type: column.number ? "rightAligned" : undefined,
      cellDataType: false,
      wrapHeaderText: true,
      autoHeaderHeight: true,
      sortable: !settings,
      comparator: column.number
        ? (one, other) => asNumber(one) - asNumber(other)
        : new Intl.Collator(undefined, { numeric: true }).compare,
      context: column,
      valueGetter: ownText,
      valueFormatter: (cell) => (column.number ? shortened : String)(cell.value || fromType(cell)),
      tooltipValueGetter: (cell) => mistake(cell) || (cell.value?.length > 20 ? cell.value.slice(0, 400) : null),
      cellClassRules: { mistaken: mistake, inherited: (cell) => column.locked || !cell.value },
    };
  }

  function fill({ columns, rows, changed, types }, newTable) {
    const { grid } = editor, signature = JSON.stringify([editor.place.table, columns]);
    editor.types = new Map(Object.entries(types));
    if (newTable) {
      grid.setGridOption("rowData", []);
      grid.setGridOption("columnDefs", []);
      set("edit-find", { value: "" });
    }
    if (newTable || signature !== editor.signature) grid.setGridOption("columnDefs", columns.map(definition));
    editor.signature = signature;
    if (rows) {
      grid.deselectAll();
      const awaited = editor.queue.filter((action) => action.added).map((action) => newRow(action.added));
      grid.setGridOption("rowData", [...rows, ...awaited]);
    } else if (changed.length) grid.applyTransaction({ update: changed });
    redraw();
    cellField.refresh();
  }

  const redraw = () => editor.grid.refreshCells({ force: true });
  const toTable = () => document.getElementById("edit-sheet").scrollIntoView({ block: "start" });

  function focusOn([key, column]) {
    const { grid } = editor;
    grid.setGridOption("quickFilterText", "");
    set("edit-find", { value: "" });
    const row = grid.getRowNode(key);
    if (!row) return;
    grid.ensureNodeVisible(row, "middle");
    grid.ensureColumnVisible(column);
    editor.focusing = setTimeout(() => present() && !cellField.isOpen() && grid.setFocusedCell(row.rowIndex, column), 50);
  }

  // The user's own choice of a cell comes first.
  document.addEventListener("mousedown", () => clearTimeout(editor?.focusing), true);

  function keepInAddress() {
    const url = new URL(window.location), { place } = editor;
    if (url.pathname !== "/edit") return;
    const query = { case: place.case, new: !place.case && !place.draft && 1, draft: place.draft, open: place.table };
    query.fields = place.fields.join(" ");
    url.search = new URLSearchParams(Object.entries(query).filter(([, value]) => value));
    window.history.replaceState(window.history.state, "", url);
  }

  function shownRows(from = 0, onlyTicked = false) {
    const rows = [];
    editor.grid.forEachNodeAfterFilterAndSort((row) => (!onlyTicked || row.isSelected()) && rows.push(row));
    return rows.slice(from);
  }

  const shownColumns = () => editor.grid.getAllDisplayedColumns().filter((column) => column.getColDef().valueGetter);
  const inGrid = () => present() && document.activeElement?.closest("#edit-grid, #cell-field");
  const typing = () =>
    cellField.focused()
      ? cellField.touched()
      : document.activeElement?.matches("input:not([type=checkbox], [type=radio]), textarea");

  function tieFrom(branch) {
    editor.tying = branch;
    set("edit-tying", { data: branch ?? null });
  }

  // A link waits for the edits that are still on their way.
  document.addEventListener(
    "click",
    (event) => {
      const link = present() && !event.ctrlKey && !event.metaKey && event.target.closest("a[href^='/']");
      const inMenu = Boolean(link && link.closest("#pages"));
      if (link) cellField.end();
      if (!link || !(inMenu || unanswered().length)) return;
      event.preventDefault();
      event.stopPropagation();
      editor.leavingFor = { inMenu, pathname: link.pathname, href: link.getAttribute("href") };
      sendNext();
    },
    true,
  );
  window.addEventListener("beforeunload", (event) => {
    if (present() && (cellField.touched() || unanswered().some((action) => action.do === "typed"))) event.preventDefault();
  });

  document.addEventListener("click", ({ target, detail }) => {
    const control = target.closest("[data-edit]");
    if (!control || !present()) return;
    const action = JSON.parse(control.dataset.edit);
    if (detail > 1 && !REPEATED.includes(action.do)) return;
    if (action.do === "save" && unanswered().some((earlier) => earlier.do === "save")) return;
    cellField.end();
    if (action.do === "add_row") return addRow();
    control.closest("details.menu")?.removeAttribute("open");
    if (action.confirm && !window.confirm(action.confirm)) return;
    if (action.do === "tie_from") return tieFrom(action.branch);
    if (action.do === "delete_rows") action.rows = shifting() ? [] : shownRows(0, true).map((row) => row.id);
    if (action.do === "add_device") action.at = document.querySelector("#edit-end input:checked").value;
    ask(action);
  });

  // Plotly reports a click only while its hover label lasts, which a busy browser can lose between press and release.
  document.addEventListener(
    "click",
    ({ target, clientX, clientY }) => {
      const plot = target.matches("#edit-diagram .nsewdrag") && target.closest(".js-plotly-plot");
      const trace = plot && plot._fullData.find((own) => own.customdata);
      if (!trace) return;
      const { xaxis, yaxis, hoverdistance } = plot._fullLayout, area = target.getBoundingClientRect();
      let nearest = null, least = hoverdistance;
      trace.customdata.forEach((branch, n) => {
        const gap = Math.hypot(area.x + xaxis.l2p(trace.x[n]) - clientX, area.y + yaxis.l2p(trace.y[n]) - clientY);
        if (gap < least) [nearest, least] = [branch, gap];
      });
      if (nearest !== null && !plot._hoverdata) set("edit-branch", { value: nearest });
    },
    true,
  );

  // The browser's own event, since it fires only for what the user typed and not for what the server sets.
  document.addEventListener("change", ({ target }) => {
    const label = target.closest("[data-typed]");
    if (label && present()) ask({ ...JSON.parse(label.dataset.typed), text: target.value });
  });

  document.addEventListener("keydown", (event) => {
    if (!present() || typing() || !(event.ctrlKey || event.metaKey)) return;
    const key = event.key.toLowerCase();
    if (key !== "z" && key !== "y") return;
    event.preventDefault();
    cellField.end();
    ask({ do: key === "y" || event.shiftKey ? "redo" : "undo" });
  });

  document.addEventListener("paste", (event) => {
    if (!present() || !document.activeElement?.closest("#edit-sheet, #cell-field")) return;
    const text = event.clipboardData.getData("text/plain");
    if (shifting() || ((typing() || cellField.isOpen()) && !(inGrid() && /[\t\n]/.test(text.trim())))) return;
    event.preventDefault();
    const { row, column } = cellField.current(), cell = row && { rowIndex: row.rowIndex, column }, ticked = shownRows(0, true);
    if (!cell && editor.place.table === "settings") return;
    cellField.end({ keep: false });
    const columns = shownColumns(), fill = Boolean(cell) && ticked.length > 1 && !/\n/.test(text.trim());
    ask({
      do: "paste",
      text,
      fill,
      // With no cell in hand, it goes after the last row.
      rows: (fill ? ticked : cell ? shownRows(cell.rowIndex) : []).map((row) => row.id),
      columns:
        editor.place.table === "settings"
          ? ["value"]
          : columns.slice(Math.max(columns.indexOf(cell?.column), 0)).map((column) => column.getColId()),
    });
  });

  document.addEventListener("copy", (event) => {
    const cell = inGrid() && !cellField.isOpen() && editor.grid.getFocusedCell();
    if (!cell) return;
    const ticked = shownRows(0, true), columns = ticked.length ? shownColumns() : [cell.column];
    const rows = ticked.length ? ticked : [editor.grid.getDisplayedRowAtIndex(cell.rowIndex)];
    // A spreadsheet would run such a text as a formula.
    const inert = (text) => (/^'*[=+\-@\t\r]/.test(text) && !/^[+-][\d.,eE+-]+$/.test(text) ? `'${text}` : text);
    const quoted = (text) => (/["\t\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
    const lines = rows.map(({ data }) => columns.map((column) => ownText({ data, colDef: column.getColDef() })));
    event.clipboardData.setData("text/plain", lines.map((line) => line.map(inert).map(quoted).join("\t")).join("\n"));
    event.preventDefault();
  });

  window.dash_clientside = Object.assign(window.dash_clientside || {}, {
    editor: {
      async open({ place, focus, toTable }) {
        const own = (editor = { place, queue: [], undone: [], marks: new Map(), refused: new Map(), types: new Map(), untouched: true });
        // The grid's code is loaded late, and the grid of the page before may still answer.
        while (editor === own && !present()) {
          await new Promise((done) => setTimeout(done, 50));
          if (!document.getElementById("edit-sheet")) return false;
          own.grid = await dash_ag_grid.getApiAsync("edit-grid").catch(() => null);
        }
        if (editor !== own) return false;
        // Tab leaves the grid, unless a cell is being typed in. The arrow keys move in it.
        own.grid.setGridOption("tabToNextCell", () => false);
        cellField.attach({
          grid: own.grid,
          editable: (column) => Boolean(column.getColDef().context) && !column.getColDef().context.locked,
          text: ({ data }, column) => textOf(data, column.getColId()),
          options: ({ data }, column) => column.getColDef().context.options ?? data.options,
          typed: typedInto,
        });
        ask({ do: "show", focus, toTable });
        if (own.first) dash_clientside.editor.marked(own.first);
        return true;
      },

      answered(answer) {
        if (!answer || answer.ticket !== tickets || !present()) return;
        const { last: sent, place: before } = editor; // A slow answer can come after it was given up.
        if (answer.place && answer.place.table !== before.table) cellField.end();
        editor.sent = null;
        if (answer.refused) {
          Object.assign(editor, { queue: editor.queue.filter((action) => action.do !== "save"), leavingFor: null });
          if (sent.cell) editor.refused.set(sent.cell, answer.refused);
          if (sent.added) editor.grid.applyTransaction({ remove: [newRow(sent.added)] });
          redraw();
        } else {
          const { place } = answer;
          if (SHIFTING.includes(sent.do)) editor.refused.clear();
          editor.place = place;
          if (place.draft !== before.draft) {
            if (sent.do === "undo") editor.undone.push(before.draft);
            else if (sent.do === "redo") editor.undone.pop();
            else editor.undone = [];
            editor.untouched = false;
            set("edit-shown", { data: [place.case, place.draft] });
            if (!editor.refused.size) set("problem", { children: null });
            if (document.querySelector("#edit-notice .offer")) set("edit-notice", { children: null });
          }
          fill(answer.grid, place.table !== before.table);
          if (sent.toTable) toTable();
          if (answer.focus && sent.do !== "add_row") focusOn(answer.focus);
          set("edit-undo", { disabled: !answer.canUndo });
          set("edit-redo", { disabled: !editor.undone.length });
          if (sent.do !== "save" && sent.do !== "delete") keepInAddress();
          else editor.leavingFor = null;
        }
        if (sent.do === "add_row" && !sent.added) typeInNewRow(answer.focus);
        sendNext();
      },

      // A request that failed brings no answer. Where the server was out of reach, or the sign-in had expired, it is
      // sent again, which is safe. Otherwise what waits behind it is dropped, since it counted on it.
      busy(waiting) {
        const ticket = tickets;
        if (editor) editor.waiting = waiting;
        setTimeout(() => {
          if (!present() || !editor.sent || ticket !== tickets || editor.waiting !== false) return;
          const again = document.querySelector("#unreachable.shown, .signed-out");
          Object.assign(editor, { sent: null, queue: again ? unanswered() : [] });
          if (!again) cellField.release(), redraw();
          sendNext();
        }, 3000);
      },

      marked(marks) {
        if (!marks || !editor) return;
        editor.marks = new Map();
        for (const [table, key, column, message] of marks.cells) {
          const cell = cellName(table, key, column);
          editor.marks.set(cell, [editor.marks.get(cell), message].filter(Boolean).join(" "));
        }
        if (!present()) editor.first = marks;
        else {
          redraw();
          // A scenario that opens with problems opens at the first.
          if (editor.untouched && marks.first && editor.place.draft) ask({ do: "show", ...marks.first, toTable: true });
          editor.untouched = false;
        }
      },

      find(text) {
        if (present()) editor.grid.setGridOption("quickFilterText", text || "");
      },

      clickedBranch: (click) => click?.points.find((point) => point.customdata)?.customdata ?? dash_clientside.no_update,

      choseBranch(branch) {
        if (!present() || !editor.tying || !branch || branch === editor.tying) return;
        ask({ do: "add_tie", one: editor.tying, other: branch });
        tieFrom(null);
      },
    },
  });
})();
