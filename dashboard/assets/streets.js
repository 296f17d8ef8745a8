// Lays a tile server's street map (Web Mercator, z/x/y) under a diagram whose layout.meta.streets names one.
(() => {
  const TILE = 256, DEEPEST = 18, MOST = 80, SVG = "http://www.w3.org/2000/svg", RADIANS = Math.PI / 180;

  function note(plot, text) {
    const frame = plot.closest(".diagram");
    const line = frame.querySelector(".streets-note") ?? frame.appendChild(document.createElement("p"));
    line.className = "streets-note";
    if (line.textContent !== text) line.textContent = text;
  }

  document.addEventListener("diagram-drawn", ({ target: plot }) => {
    const streets = plot.layout?.meta?.streets, marks = plot.querySelector(".scatterlayer");
    let layer = plot.querySelector("g.streets");
    if (!streets || !marks) return layer?.remove();
    if (!layer) note(plot, streets.note);
    if (!streets.template) return;
    if (!layer) (layer = document.createElementNS(SVG, "g")).classList.add("streets");
    marks.parentNode.prepend(layer); // Plotly moves this group during a drag.

    const { xaxis, yaxis } = plot._fullLayout, [lon0, lat0, kmEast, kmNorth] = streets.globe;
    const [west, east] = xaxis.range.map((x) => lon0 + x / kmEast);
    const [south, north] = yaxis.range.map((y) => Math.max(-85, Math.min(85, lat0 + y / kmNorth)));
    const zoom = Math.max(0, Math.min(DEEPEST, Math.round(Math.log2((360 * xaxis._length) / (east - west) / TILE))));
    const across = 2 ** zoom;
    const column = (lon) => Math.floor(((lon + 180) / 360) * across);
    const row = (lat) => Math.floor(((1 - Math.asinh(Math.tan(lat * RADIANS)) / Math.PI) / 2) * across);
    const left = (x) => xaxis.l2p(((x / across) * 360 - 180 - lon0) * kmEast);
    const top = (y) => yaxis.l2p((Math.atan(Math.sinh(Math.PI * (1 - (2 * y) / across))) / RADIANS - lat0) * kmNorth);

    const spare = new Map([...layer.children].map((image) => [image.dataset.tile, image]));
    let drawn = 0;
    for (let x = column(west); x <= column(east) && drawn < MOST; x++)
      for (let y = row(north); y <= row(south) && drawn++ < MOST; y++) {
        const key = `${zoom}/${x}/${y}`;
        let image = spare.get(key);
        if (!spare.delete(key)) {
          const fields = { z: zoom, x: ((x % across) + across) % across, y };
          image = layer.appendChild(document.createElementNS(SVG, "image"));
          image.dataset.tile = key;
          image.onerror = () => ((image.style.display = "none"), image.isConnected && note(plot, streets.failed));
          image.onload = () => image.isConnected && note(plot, streets.note);
          image.setAttribute("href", streets.template.replace(/{([zxy])}/g, (_, name) => fields[name]));
        }
        const box = { x: left(x), y: top(y), width: left(x + 1) - left(x), height: top(y + 1) - top(y) };
        for (const [name, value] of Object.entries({ ...box, preserveAspectRatio: "none" })) image.setAttribute(name, value);
      }
    for (const image of spare.values()) image.remove();
  });
})();
