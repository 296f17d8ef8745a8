// Labels a one-line diagram. The whole network shows layout.meta.marked and .landmarks. Zoomed in, it also shows as
// many of .labels, in order, as fit without overlapping.
// They are no trace of the figure. As one, they would move the axes that they are placed by, and cost a second drawing.
(() => {
  const LINE = 12, CELL = 4, SMALL = 8.5, RING = 11, PIXELS_A_LABEL = 6000, FONT = { size: 10, color: "#566173" };
  const SIDES = [[1, 0], [0, -1], [0, 1], [-1, 0], [0.9, -0.7], [-0.9, -0.7], [0.9, 0.7], [-0.9, 0.7]];

  function cellsOf(x, y, width, height) {
    const cells = [];
    for (let i = Math.floor((x - width / 2) / CELL); i <= (x + width / 2) / CELL; i++)
      for (let j = Math.floor((y - height / 2) / CELL); j <= (y + height / 2) / CELL; j++) cells.push(i * 10000 + j);
    return cells;
  }

  const ruler = document.createElement("canvas").getContext("2d");

  function labelsOf(plot) {
    const { labels } = plot.layout.meta;
    if (plot.parsedLabels?.text !== labels) plot.parsedLabels = { text: labels, rows: JSON.parse(labels) };
    return plot.parsedLabels.rows;
  }

  // A large network's symbols are small, so that they do not merge. They grow as one zooms in.
  function growth(plot) {
    const { xaxis, yaxis } = plot._fullLayout, { extent, clearance } = plot.layout.meta;
    const zoom = Math.max(...[xaxis, yaxis].map(({ range }, n) => extent[n] / Math.abs(range[1] - range[0])));
    return Math.max(1, Math.min(Math.sqrt(zoom), SMALL / (2 * clearance)));
  }

  function grow(plot) {
    const factor = growth(plot);
    if (factor === 1) return;
    for (const trace of plot.querySelectorAll(".scatterlayer .trace"))
      if (trace.__data__[0].trace.marker?.size < SMALL)
        for (const point of trace.querySelectorAll(".point"))
          point.setAttribute("transform", `${point.getAttribute("transform").replace(/\s*scale.*/, "")} scale(${factor})`);
  }

  // Each with its middle, in pixels.
  function placed(plot) {
    const { meta } = plot.layout;
    const { xaxis, yaxis } = plot._fullLayout;
    const inside = (x, y) => x >= 0 && y >= 0 && x <= xaxis._length && y <= yaxis._length;
    const taken = new Set(), clearance = meta.clearance * growth(plot), size = 2 * clearance;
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
    const shown = [], written = new Set(), named = new Set();
    function place([atX, atY, text], bold, overLines) {
      const x = xaxis.l2p(atX), y = yaxis.l2p(atY), key = `${atX} ${atY} ${text}`;
      if (!inside(x, y) || named.has(key)) return;
      ruler.font = `${bold ? "bold " : ""}${FONT.size}px ${plot._fullLayout.font.family}`;
      const { width } = ruler.measureText(text);
      const near = plot.found?.[0] === atX && plot.found[1] === atY ? RING : clearance;
      for (const [avoided, gap] of overLines ? [[taken, near], [taken, near + 7], [written, near]] : [[taken, near]])
        for (const [across, down] of SIDES) {
          const midX = x + across * (width / 2 + gap + 5), midY = y + down * (LINE / 2 + gap + 3);
          if (!inside(midX - width / 2, midY - LINE / 2) || !inside(midX + width / 2, midY + LINE / 2)) continue;
          if (cellsOf(midX, midY, width, LINE - 5).some((cell) => avoided.has(cell))) continue;
          for (const cell of cellsOf(midX, midY, width + 8, LINE + 6)) written.add(cell), taken.add(cell);
          named.add(key);
          return shown.push({ x: midX, y: midY, text, bold });
        }
    }
    if (plot.found) place(plot.found, true, true);
    for (const label of meta.landmarks) place(label, true, true);
    const room = (xaxis._length * yaxis._length) / PIXELS_A_LABEL;
    for (const label of meta.marked) if (shown.length < meta.landmarks.length + room) place(label, false, true);
    const whole = [xaxis, yaxis].every(({ range }, n) => Math.abs(range[1] - range[0]) >= 0.9 * meta.extent[n]);
    const most = shown.length + room;
    for (const label of whole ? [] : labelsOf(plot)) if (shown.length < most) place(label, false, false);
    return shown;
  }

  function element(tag, attributes) {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    return made;
  }

  function draw(plot) {
    plot.querySelector("g.labels")?.remove();
    if (!plot.layout?.meta?.labels || !plot._fullLayout?.xaxis?.l2p) return;
    grow(plot);
    const look = { fill: FONT.color, "font-size": FONT.size, "text-anchor": "middle", "dominant-baseline": "central" };
    const layer = element("g", { class: "labels", "font-family": plot._fullLayout.font.family, ...look });
    for (const { x, y, text, bold } of placed(plot))
      layer.appendChild(element("text", { x, y, class: bold ? "landmark" : "" })).textContent = text;
    if (plot.found) {
      const { xaxis, yaxis } = plot._fullLayout;
      layer.append(element("circle", { class: "found", cx: xaxis.l2p(plot.found[0]), cy: yaxis.l2p(plot.found[1]), r: RING }));
    }
    plot.querySelector(".scatterlayer")?.parentNode.append(layer); // Plotly moves this group during a drag.
  }

  new MutationObserver(() => {
    for (const plot of document.querySelectorAll(".diagram .js-plotly-plot"))
      if (plot.on && !plot.labelled) {
        plot.labelled = true;
        const drawn = () => {
          draw(plot);
          plot.dispatchEvent(new CustomEvent("diagram-drawn", { bubbles: true }));
          // Dash would answer each zoom by drawing it all again. So a diagram reports no relayoutData.
          plot.removeAllListeners("plotly_relayout");
        };
        plot.on("plotly_afterplot", drawn);
        plot.addEventListener("diagram-found", () => draw(plot));
        drawn();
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
