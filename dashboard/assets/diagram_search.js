// Gives every one-line diagram a field that finds a name among layout.meta.places, and zooms to it.
(() => {
  const MOST_OFFERED = 20, PLACES_IN_SIGHT = 40;
  const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();
  let count = 0;

  function placesOf(plot) {
    const text = plot.layout.meta.places;
    if (plot.parsedPlaces?.text !== text) {
      const rows = Object.entries(JSON.parse(text)).flatMap(([kind, found]) =>
        found.map(([x, y, name]) => ({ x, y, name, title: `${name} (${kind})`, key: folded(name) })),
      );
      plot.parsedPlaces = { text, rows };
    }
    return plot.parsedPlaces.rows;
  }

  // The very name first, then those that begin with it, then those that hold it.
  function matches(plot, typed) {
    const key = folded(typed), places = placesOf(plot);
    const tests = [
      (place) => place.title === typed || place.name === typed,
      (place) => place.key === key,
      (place) => place.key.startsWith(key),
      (place) => place.key.includes(key),
    ];
    return key ? [...new Set(tests.flatMap((test) => places.filter(test)))] : [];
  }

  function show(plot, input) {
    const [place] = matches(plot, input.value);
    plot.found = place && [place.x, place.y, place.name];
    input.nextSibling.textContent = place || !input.value.trim() ? "" : plot.layout.meta.words.none;
    if (!place) return plot.dispatchEvent(new Event("diagram-found"));
    const near = placesOf(plot).map(({ x, y }) => Math.hypot(x - place.x, y - place.y)).filter(Boolean);
    near.sort((one, other) => one - other);
    const reach = near[Math.min(PLACES_IN_SIGHT, Math.floor(near.length / 3))] || 1;
    const { xaxis, yaxis } = plot._fullLayout, wide = xaxis._length / yaxis._length;
    plot._fullLayout._guiEditing = true; // As the user's own zoom, which a redrawn figure keeps.
    Plotly.relayout(plot, {
      "xaxis.range": [place.x - reach * wide, place.x + reach * wide],
      "yaxis.range": [place.y - reach, place.y + reach],
    });
    plot._fullLayout._guiEditing = false;
  }

  document.addEventListener("diagram-drawn", ({ target }) => {
    const frame = target.closest(".diagram"), words = target.layout?.meta?.words;
    if (!words || frame.querySelector(".diagram-search")) return;
    const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
    const plot = () => frame.querySelector(".js-plotly-plot");
    const list = make("datalist", { id: `diagram-names-${count++}` });
    const input = make("input", { type: "search", placeholder: words.search, ariaLabel: words.search, autocomplete: "off" });
    input.setAttribute("list", list.id);
    input.addEventListener("input", () => {
      const found = matches(plot(), input.value).slice(0, MOST_OFFERED);
      if (!input.value || found[0]?.title === input.value) return show(plot(), input);
      list.replaceChildren(...found.map(({ title }) => make("option", { value: title })));
    });
    input.addEventListener("keydown", (event) => {
      event.stopPropagation(); // Enter here submits no form of the page.
      if (event.key === "Enter") show(plot(), input);
    });
    frame.appendChild(make("div", { className: "diagram-search" })).append(input, make("span", { role: "status" }), list);
  });
})();
