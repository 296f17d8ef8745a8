// Labels a one-line diagram: as many of layout.meta.labels, in order, as fit without overlapping at the present zoom.
// They are no trace of the figure. As one, they would move the axes that they are placed by, and cost a second drawing.
(() => {
  const LETTER = 6.4, LINE = 12, CELL = 4, MOST = 400, FONT = { size: 10, color: "#566173" };
  const SIDES = [[1, 0], [0, -1], [0, 1], [-1, 0], [0.9, -0.7], [-0.9, -0.7], [0.9, 0.7], [-0.9, 0.7]];

  function cellsOf(x, y, width, height) {
    const cells = [];
    for (let i = Math.floor((x - width / 2) / CELL); i <= (x + width / 2) / CELL; i++)
      for (let j = Math.floor((y - height / 2) / CELL); j <= (y + height / 2) / CELL; j++) cells.push(i * 10000 + j);
    return cells;
  }

  // Each with its middle, in pixels.
  function placed(plot) {
    const { meta } = plot.layout;
    const { xaxis, yaxis } = plot._fullLayout;
    const inside = (x, y) => x >= 0 && y >= 0 && x <= xaxis._length && y <= yaxis._length;
    const taken = new Set(), size = 2 * meta.clearance;
    for (const own of plot._fullData)
      if (own.mode === "markers")
        for (let n = 0; n < own.x.length; n++) {
          const x = xaxis.l2p(own.x[n]), y = yaxis.l2p(own.y[n]);
          if (inside(x, y)) cellsOf(x, y, size - 2, size - 2).forEach((cell) => taken.add(cell));
        }
    for (const own of plot._fullData)
      if (own.mode === "lines")
        for (let n = 1; n < own.x.length; n++) {
          if (!Number.isFinite(own.x[n]) || !Number.isFinite(own.x[n - 1])) continue;
          const x = xaxis.l2p(own.x[n - 1]), y = yaxis.l2p(own.y[n - 1]);
          const across = xaxis.l2p(own.x[n]) - x, down = yaxis.l2p(own.y[n]) - y;
          if (Math.max(x, x + across) < 0 || Math.min(x, x + across) > xaxis._length) continue;
          if (Math.max(y, y + down) < 0 || Math.min(y, y + down) > yaxis._length) continue;
          const steps = Math.min(Math.ceil(Math.hypot(across, down) / CELL), 2000) || 1;
          for (let step = 0; step <= steps; step++) {
            const atX = x + (across * step) / steps, atY = y + (down * step) / steps;
            if (inside(atX, atY)) taken.add(cellsOf(atX, atY, 0, 0)[0]);
          }
        }
    const shown = [];
    for (const [atX, atY, text] of JSON.parse(meta.labels)) {
      const x = xaxis.l2p(atX), y = yaxis.l2p(atY), width = text.length * LETTER;
      if (!inside(x, y) || shown.length >= MOST) continue;
      for (const [across, down] of SIDES) {
        const midX = x + across * (width / 2 + meta.clearance + 5), midY = y + down * (LINE / 2 + meta.clearance + 3);
        const cells = cellsOf(midX, midY, width, LINE - 5);
        if (!inside(midX - width / 2, midY - LINE / 2) || !inside(midX + width / 2, midY + LINE / 2)) continue;
        if (cells.some((cell) => taken.has(cell))) continue;
        cellsOf(midX, midY, width + 8, LINE + 2).forEach((cell) => taken.add(cell));
        shown.push({ x: midX, y: midY, text });
        break;
      }
    }
    return shown;
  }

  function element(tag, attributes) {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    return made;
  }

  function draw(plot) {
    plot.querySelector("g.labels")?.remove();
    if (!plot.layout?.meta?.labels) return;
    const look = { fill: FONT.color, "font-size": FONT.size, "text-anchor": "middle", "dominant-baseline": "central" };
    const layer = element("g", { class: "labels", "font-family": plot._fullLayout.font.family, ...look });
    for (const { x, y, text } of placed(plot)) layer.appendChild(element("text", { x, y })).textContent = text;
    plot.querySelector(".scatterlayer")?.parentNode.append(layer); // Plotly moves this group during a drag.
  }

  new MutationObserver(() => {
    for (const plot of document.querySelectorAll(".diagram .js-plotly-plot"))
      if (plot.on && !plot.labelled) {
        plot.labelled = true;
        plot.on("plotly_afterplot", () => draw(plot));
        draw(plot);
      }
  }).observe(document.documentElement, { childList: true, subtree: true });

  // The last button downloads a picture, which Plotly draws afresh from the figure. That copy gets them as a trace.
  document.addEventListener(
    "click",
    (event) => {
      const plot = event.target.closest(".diagram .modebar-btn:last-child")?.closest(".js-plotly-plot");
      if (!plot?.layout.meta?.labels) return;
      event.stopPropagation();
      const { xaxis, yaxis, width, height } = plot._fullLayout, labels = placed(plot);
      const trace = {
        x: labels.map(({ x }) => xaxis.p2l(x)),
        y: labels.map(({ y }) => yaxis.p2l(y)),
        text: labels.map(({ text }) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;")),
        mode: "text",
        textfont: FONT,
        showlegend: false,
      };
      const fixed = (name) => ({ [name]: { ...plot.layout[name], autorange: false } });
      const figure = { data: [...plot.data, trace], layout: { ...plot.layout, ...fixed("xaxis"), ...fixed("yaxis") } };
      Plotly.downloadImage(figure, { ...plot._context.toImageButtonOptions, format: "png", width, height });
    },
    true,
  );
})();
