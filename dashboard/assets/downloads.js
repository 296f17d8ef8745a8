// Collects what a table's download needs: its columns and rows in the order shown, and a name for the file.
window.dash_clientside = Object.assign(window.dash_clientside || {}, {
  downloads: {
    async request(clicks) {
      const pressed = dash_clientside.callback_context.triggered_id;
      if (!pressed || !clicks.some(Boolean)) return dash_clientside.no_update;
      const about = document.querySelector("main .heading .context")?.textContent ?? "";
      const request = { ...pressed, about, clicks };
      if (pressed.save !== "grid") return request;
      const grid = await dash_ag_grid.getApiAsync({ part: "grid", table: pressed.table });
      const columns = grid.getAllDisplayedColumns().map((column) => column.getColDef()), rows = [];
      grid.forEachNodeAfterFilterAndSort(({ data }) =>
        rows.push(columns.map(({ field }) => [data[field] ?? null, data[`t${field.slice(1)}`] ?? null])),
      );
      return { ...request, headings: columns.map((column) => column.headerName), rows };
    },
  },
});

// A double click on these buttons counts once.
document.addEventListener(
  "click",
  (event) => {
    if (event.detail > 1 && event.target.closest('.table > button, .report-button button, .script button, #play')) event.stopImmediatePropagation();
  },
  true,
);
