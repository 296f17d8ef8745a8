// The Edit page. The scenario stays on the server: this sends it each action in turn, and shows the answer.
(() => {
  // After these, a row's position may mean another row, so the grid takes no edit until they are answered.
  const SHIFTING = ["show", "undo", "redo", "delete_rows", "what_if", "remove_device", "discard", "rename"];
  const set = (id, props) => dash_clientside.set_props(id, props);
  const present = () => Boolean(editor?.grid && !editor.grid.isDestroyed());
  const shifting = () => [editor.sent, ...editor.queue].some((action) => SHIFTING.includes(action?.do));
  let editor = null, tickets = 0;

  function ask(action) {
    editor.queue.push(action);
    sendNext();
  }

  function sendNext() {
    document.getElementById("edit-sheet").ariaBusy = Boolean(editor.sent || editor.queue.length);
    if (editor.sent || !editor.queue.length) return;
    const action = editor.queue.shift();
    if (action.do === "redo" && !(action.draft = editor.undone.at(-1))) return sendNext();
    Object.assign(editor, { sent: action, last: action, waiting: true });
    set("edit-asked", { data: { place: editor.place, action, ticket: ++tickets } });
  }

  const mistake = ({ data, colDef }) => editor.marks.get(JSON.stringify([editor.place.table, data?.key, colDef.colId]));
  const ownText = ({ data, colDef }) => (data && Object.hasOwn(data.cells, colDef.colId) ? data.cells[colDef.colId] : "");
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
      editable: () => !column.locked && !shifting(),
      valueGetter: ownText,
      valueFormatter: (cell) => (column.number ? shortened : String)(cell.value || fromType(cell)),
      tooltipValueGetter: (cell) => mistake(cell) || (cell.value?.length > 20 ? cell.value.slice(0, 400) : null),
      cellClassRules: { mistaken: mistake, inherited: (cell) => column.locked || !cell.value },
      cellEditorSelector: ({ data }) => {
        const values = column.options || data.options;
        return values ? { component: "agSelectCellEditor", params: { values } } : { component: "agTextCellEditor" };
      },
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
      grid.setGridOption("rowData", rows);
    } else if (changed.length) grid.applyTransaction({ update: changed });
    redraw();
  }

  // A cell that is being typed in is left alone by this.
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
    editor.focusing = setTimeout(() => present() && grid.setFocusedCell(row.rowIndex, column), 50);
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
  const inGrid = () => present() && document.activeElement?.closest("#edit-grid");
  const typing = () => document.activeElement?.matches("input:not([type=checkbox], [type=radio]), textarea");

  function tieFrom(branch) {
    editor.tying = branch;
    set("edit-tying", { data: branch ?? null });
  }

  document.addEventListener("click", ({ target }) => {
    const control = target.closest("[data-edit]");
    if (!control || !present()) return;
    const action = JSON.parse(control.dataset.edit);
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
    ask({ do: key === "y" || event.shiftKey ? "redo" : "undo" });
  });

  document.addEventListener("paste", (event) => {
    if (!present() || !document.activeElement?.closest("#edit-sheet")) return;
    const text = event.clipboardData.getData("text/plain"), { grid } = editor;
    if (shifting() || (typing() && !(inGrid() && /[\t\n]/.test(text.trim())))) return;
    event.preventDefault();
    const cell = inGrid() && grid.getFocusedCell(), ticked = shownRows(0, true);
    if (!cell && editor.place.table === "settings") return;
    grid.stopEditing(true);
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
    const cell = inGrid() && !typing() && editor.grid.getFocusedCell();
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
        const own = (editor = { place, queue: [], undone: [], marks: new Map(), types: new Map(), untouched: true });
        // The grid's code is loaded late, and the grid of the page before may still answer.
        while (editor === own && !present()) {
          await new Promise((done) => setTimeout(done, 50));
          if (!document.getElementById("edit-sheet")) return false;
          own.grid = await dash_ag_grid.getApiAsync("edit-grid").catch(() => null);
        }
        if (editor !== own) return false;
        // Tab leaves the grid, unless a cell is being edited. The arrow keys move in it.
        own.grid.setGridOption("tabToNextCell", ({ editing, nextCellPosition }) => (editing && nextCellPosition) || false);
        own.grid.addEventListener("cellEditRequest", ({ data, column, newValue }) =>
          ask({ do: "cells", table: own.place.table, changes: [[data.key, column.getColId(), newValue ?? ""]] }),
        );
        ask({ do: "show", focus, toTable });
        if (own.first) dash_clientside.editor.marked(own.first);
        return true;
      },

      answered(answer) {
        if (!answer || answer.ticket !== tickets || !present()) return;
        const { last: sent, place: before } = editor; // A slow answer can come after it was given up.
        editor.sent = null;
        if (answer.refused) editor.queue = editor.queue.filter((action) => action.do !== "save");
        else {
          const { place } = answer;
          editor.place = place;
          if (place.draft !== before.draft) {
            if (sent.do === "undo") editor.undone.push(before.draft);
            else if (sent.do === "redo") editor.undone.pop();
            else editor.undone = [];
            editor.untouched = false;
            set("edit-shown", { data: [place.case, place.draft] });
            set("problem", { children: null });
            if (document.querySelector("#edit-notice .offer")) set("edit-notice", { children: null });
          }
          fill(answer.grid, place.table !== before.table);
          if (sent.toTable) toTable();
          if (answer.focus) focusOn(answer.focus);
          set("edit-undo", { disabled: !answer.canUndo });
          set("edit-redo", { disabled: !editor.undone.length });
          if (sent.do !== "save" && sent.do !== "delete") keepInAddress();
        }
        sendNext();
      },

      // A request that failed brings no answer. What waits behind it is dropped, since it counted on it.
      busy(waiting) {
        const ticket = tickets;
        if (editor) editor.waiting = waiting;
        setTimeout(() => {
          if (!present() || !editor.sent || ticket !== tickets || editor.waiting !== false) return;
          Object.assign(editor, { sent: null, queue: [] });
          sendNext();
        }, 3000);
      },

      marked(marks) {
        if (!marks || !editor) return;
        editor.marks = new Map();
        for (const [table, key, column, message] of marks.cells) {
          const cell = JSON.stringify([table, key, column]);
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
