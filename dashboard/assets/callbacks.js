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

    // The span of a date axis, as hours since `start`. Plotly writes a date in UTC, and leaves out its last zeros.
    zoomedHours(moved, start) {
      if (moved?.["xaxis.autorange"]) return null;
      const ends = [0, 1].map((end) => moved?.[`xaxis.range[${end}]`]);
      if (ends.includes(undefined)) return dash_clientside.no_update;
      const instant = (date) => {
        const [year, month = 1, day = 1, hour = 0, minute = 0, second = 0] = date.split(/[- :]/).map(Number);
        return Date.UTC(year, month - 1, day, hour, minute) + 1000 * second;
      };
      return ends.map((end) => (((typeof end === "string" ? instant(end) : end) - start) / 3.6e6).toFixed(3)).join("_");
    },

    toggle: (_clicks, value) => !value,

    // Moves the map's slider on, once the frame for its present place has been drawn.
    nextFrame: (_ticks, step, drawn, last) => (drawn === step ? (step + 1) % (last + 1) : dash_clientside.no_update),
  },
});
