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
  },
});
