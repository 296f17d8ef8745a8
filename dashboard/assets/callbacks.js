// Callbacks that need no server.
window.dash_clientside = Object.assign(window.dash_clientside || {}, {
  gridclock: {
    // Writes each control's value into the URL, without loading the page again.
    keepInUrl(values, ids) {
      const url = new URL(window.location);
      ids.forEach((id, n) => {
        if (url.pathname !== (id.page === "scenarios" ? "/" : `/${id.page}`)) return;
        if (values[n] === null || values[n] === undefined) url.searchParams.delete(id.param);
        else url.searchParams.set(id.param, values[n]);
      });
      window.history.replaceState(window.history.state, "", url);
    },

    toggle: (_clicks, value) => !value,

    // Moves the map's slider on, once the frame for its present place has been drawn.
    nextFrame: (_ticks, step, drawn, last) => (drawn === step ? (step + 1) % (last + 1) : dash_clientside.no_update),

    // Selects the chosen event in the log, and scrolls to it.
    async revealRow(_rows, chosen, id) {
      const grid = await dash_ag_grid.getApiAsync(id).catch(() => null);
      let row = null;
      // The grid takes its new rows some time after the callback has them.
      for (let tries = 0; tries < 10 && !row; tries++) {
        await new Promise((done) => setTimeout(done, 100));
        row = grid && !grid.isDestroyed() && grid.getRowNode(String(chosen));
      }
      if (!row) return;
      grid.ensureNodeVisible(row, row.isSelected() ? null : "top");
      row.setSelected(true, true);
    },
  },
});
