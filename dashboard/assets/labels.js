// Labels a one-line diagram: as many of layout.meta.labels, in order, as fit without overlapping at the present zoom.
(() => {
  const LETTER = 6.4, LINE = 12, CELL = 4, MOST = 400;
  const SIDES = [[1, 0], [0, -1], [0, 1], [-1, 0], [0.9, -0.7], [-0.9, -0.7], [0.9, 0.7], [-0.9, 0.7]];

  function cellsOf(x, y, width, height) {
    const cells = [];
    for (let i = Math.floor((x - width / 2) / CELL); i <= (x + width / 2) / CELL; i++)
      for (let j = Math.floor((y - height / 2) / CELL); j <= (y + height / 2) / CELL; j++) cells.push(i * 10000 + j);
    return cells;
  }

  function place(plot) {
    const meta = plot.layout?.meta, trace = plot.data?.findIndex((own) => own.uid === "labels");
    if (!meta?.labels || trace < 0) return;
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
    const shown = { x: [], y: [], text: [] };
    const labels = typeof meta.labels === "string" ? JSON.parse(meta.labels) : meta.labels;
    for (const [atX, atY, text, letters] of labels) {
      const x = xaxis.l2p(atX), y = yaxis.l2p(atY), width = letters * LETTER;
      if (!inside(x, y) || shown.x.length >= MOST) continue;
      for (const [across, down] of SIDES) {
        const midX = x + across * (width / 2 + meta.clearance + 5), midY = y + down * (LINE / 2 + meta.clearance + 3);
        const cells = cellsOf(midX, midY, width, LINE - 5);
        if (!inside(midX - width / 2, midY - LINE / 2) || !inside(midX + width / 2, midY + LINE / 2)) continue;
        if (cells.some((cell) => taken.has(cell))) continue;
        cellsOf(midX, midY, width + 8, LINE + 2).forEach((cell) => taken.add(cell));
        shown.x.push(xaxis.p2l(midX));
        shown.y.push(yaxis.p2l(midY));
        shown.text.push(text);
        break;
      }
    }
    // Redrawing the labels fires this again, so it stops once nothing has changed.
    const signature = JSON.stringify([xaxis.range, yaxis.range, xaxis._length, yaxis._length, shown.text]);
    if (plot.labelSignature === signature && plot.data[trace].x.length === shown.x.length) return;
    plot.labelSignature = signature;
    Plotly.restyle(plot, { x: [shown.x], y: [shown.y], text: [shown.text] }, [trace]);
  }

  new MutationObserver(() => {
    for (const plot of document.querySelectorAll(".diagram .js-plotly-plot"))
      if (plot.on && !plot.labelled) {
        plot.labelled = true;
        let waiting;
        const soon = () => {
          clearTimeout(waiting);
          waiting = setTimeout(() => plot.isConnected && place(plot), 40);
        };
        plot.on("plotly_afterplot", soon);
        soon();
      }
  }).observe(document.documentElement, { childList: true, subtree: true });
})();
