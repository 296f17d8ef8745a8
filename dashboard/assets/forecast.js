window.dash_clientside = Object.assign(window.dash_clientside || {}, {
  forecast: {
    hiddenPanes: (source) => ["area", "record", "file"].map((pane) => pane !== source),
    // The shaded area takes the place of the outline that Plotly leaves after a drag.
    dropOutline() {
      const plot = document.querySelector("#forecast-area .js-plotly-plot");
      if (plot?.layout?.selections?.length) Plotly.relayout(plot, { selections: [] });
    },
    // The briefing is printed from a frame of its own, so that nothing of the dashboard is on the sheet.
    print(briefing) {
      if (!briefing) return;
      document.getElementById("briefing-frame")?.remove();
      const frame = Object.assign(document.createElement("iframe"), { id: "briefing-frame", className: "unseen" });
      Object.assign(frame, { ariaHidden: "true", tabIndex: -1, srcdoc: briefing[0] });
      frame.onload = () => frame.contentWindow.print();
      document.body.append(frame);
    },
  },
});
