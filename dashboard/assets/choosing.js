// A table in which one row is chosen. The choice is the value of the table's <data>, and the grid only shows it.
// The grid's own selection will not do: its wrapper resets that once the grid is ready, and whenever the rows change,
// and so drops a click that comes just before.
(() => {
  const parsed = (id) => (id.startsWith("{") ? JSON.parse(id) : id);

  function choose({ target }) {
    const row = target.closest(".choosing .ag-row"), choice = row?.closest(".choosing").querySelector("data");
    if (row) dash_clientside.set_props(parsed(choice.id), { value: Number(row.getAttribute("row-id")) });
  }

  // At the press, since a row can be drawn anew before the release.
  document.addEventListener("mousedown", (event) => event.button === 0 && choose(event));
  document.addEventListener(
    "keydown",
    (event) => {
      if (![" ", "Enter"].includes(event.key) || !event.target.closest(".choosing .ag-row")) return;
      event.preventDefault();
      choose(event);
    },
    true,
  );

  // Once for each choice and set of rows, so that the user can scroll away from it.
  async function reveal(table, choice) {
    table.grid ??= dash_ag_grid.getApiAsync(parsed(table.firstElementChild.id)).catch(() => null);
    const grid = await table.grid, row = grid && !grid.isDestroyed() && grid.getRowNode(choice.value);
    const state = row && `${row.id} of ${grid.getDisplayedRowCount()}`;
    if (row && table.revealed !== state) grid.ensureNodeVisible(row);
    table.revealed = state;
  }

  new MutationObserver(() => {
    for (const table of document.querySelectorAll(".choosing:has(.ag-row)")) {
      const choice = table.querySelector("data");
      for (const row of table.querySelectorAll(".ag-row")) {
        const chosen = String(row.getAttribute("row-id") === choice.value);
        if (row.ariaSelected !== chosen) row.ariaSelected = chosen;
      }
      reveal(table, choice);
    }
  }).observe(document.documentElement, { childList: true, subtree: true, attributeFilter: ["value", "row-id", "aria-selected"] });
})();
