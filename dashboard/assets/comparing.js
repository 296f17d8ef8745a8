window.dash_clientside = Object.assign(window.dash_clientside || {}, {
  comparing: {
    // Gives the other chart of the bad year the span of the one that was zoomed.
    zoomTogether() {
      const moved = dash_clientside.callback_context.triggered_id;
      const [from, to] = [moved, moved === "bad-year-0" ? "bad-year-1" : "bad-year-0"].map((id) =>
        document.querySelector(`#${id} .js-plotly-plot`),
      );
      const range = from?._fullLayout?.xaxis.range;
      if (range && to?._fullLayout && String(range) !== String(to._fullLayout.xaxis.range))
        Plotly.relayout(to, { "xaxis.range": [...range] });
    },
  },
});
