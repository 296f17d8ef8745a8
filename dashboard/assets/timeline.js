// The one clock of the Timeline and of Drills. The cursor, the slider and the log follow it here, and the server
// answers the store "cursor" with the map and the list of loads. Times are hours of the year.
(() => {
  const HOUR_MS = 3.6e6, FRAMES = 120, FRAME_MS = 250, SNAP_PIXELS = 5, STEPS = 1000, LOST_MS = 5000;
  const part = (id) => document.getElementById(id);
  const set = (id, props) => part("clock-time") && dash_clientside.set_props(id, props);
  const chart = () => document.querySelector("#timeline .js-plotly-plot");
  let clock = null;

  // Plotly writes a date in UTC, and leaves out its last zeros.
  function hoursOf(date) {
    if (typeof date !== "string") return (date - clock.origin) / HOUR_MS;
    const [year, month = 1, day = 1, hour = 0, minute = 0, second = 0] = date.split(/[- :]/).map(Number);
    return (Date.UTC(year, month - 1, day, hour, minute) + 1000 * second - clock.origin) / HOUR_MS;
  }

  // Not at every frame: browsers limit how often an address may change.
  function keepInUrl() {
    if (clock.playing || location.pathname !== clock.path) return;
    const url = new URL(location);
    url.searchParams.delete("event");
    url.searchParams.set("rank", clock.rank);
    url.searchParams.set("hours", clock.window.map((hours) => hours.toFixed(3)).join("_"));
    url.searchParams.set("at", clock.hours);
    history.replaceState(history.state, "", url);
  }

  function drawCursor() {
    const plot = chart(), axis = plot?._fullLayout?.xaxis, [start, end] = clock.window;
    const slider = part("clock-slider")?.firstChild;
    if (slider) slider.value = (STEPS * (clock.hours - start)) / (end - start);
    if (!axis?.l2p) return;
    const line = plot.querySelector(".cursor") ?? plot.appendChild(document.createElement("div"));
    const x = axis.l2p(clock.origin + clock.hours * HOUR_MS);
    line.className = "cursor";
    line.style.cssText = `left: ${axis._offset + x}px; height: ${plot._fullLayout._size.h}px`;
    line.hidden = x < -1 || x > axis._length + 1;
  }

  // One request at a time, so that a slow computer skips frames and never falls behind.
  function ask() {
    if (clock.asked !== null || clock.shown === clock.hours) return;
    clock.asked = clock.hours;
    clock.askedAt = Date.now();
    set("cursor", { data: clock.hours });
  }

  const lastRow = () => clock.events.findLastIndex((hours) => hours <= clock.hours);

  // The grid scrolls only once it has its size, which on a slow computer comes late.
  async function centreInLog(row, tries = 40) {
    const played = clock;
    played.centred = row;
    const grid = await window.dash_ag_grid?.getApiAsync?.({ part: "grid", table: "log" }).catch(() => null);
    if (played !== clock || played.centred !== row || !part("log-row") || row < 0) return;
    const node = grid && !grid.isDestroyed() && grid.getRowNode(String(row));
    if (node) grid.ensureNodeVisible(node, "middle");
    const shown = () => part("log-row")?.parentNode.querySelector(`.ag-row[row-id="${row}"]`);
    if (tries) setTimeout(() => played.centred === row && !shown() && centreInLog(row, tries - 1), 300);
  }

  function moveTo(hours, row, inLog) {
    clock.hours = Math.min(Math.max(hours, 0), clock.last);
    const [start, end] = clock.window, half = (end - start) / 2;
    if (clock.hours < start || clock.hours > end) zoomTo([clock.hours - half, clock.hours + half]);
    set("log-row", { value: (row ??= lastRow()) });
    inLog ? (clock.centred = row) : centreInLog(row);
    if (Date.now() - clock.askedAt > LOST_MS) clock.asked = null;
    drawCursor();
    ask();
    if (!clock.sliding) keepInUrl();
  }

  function zoomTo(window) {
    clock.window = window;
    clock.width = chart()?.clientWidth || clock.width;
    set("chart-sight", { data: [...window, clock.width] });
  }

  function zoomKeepingCursor(window) {
    zoomTo(window);
    const inSight = (hours) => hours >= Math.max(window[0], 0) && hours <= window[1];
    const hours = [clock.hours, ...clock.events].find(inSight);
    moveTo(hours ?? (window[0] + window[1]) / 2);
  }

  function choose(rank) {
    const [start, end, worst] = clock.episodes[rank - 1];
    play(false);
    clock.rank = rank;
    set("episode", { value: rank });
    if (part("episode-row")) set("episode-row", { value: rank - 1 });
    zoomTo([start, end]);
    moveTo(worst);
  }

  function step(forward) {
    const { events, hours } = clock;
    const next = forward ? events.find((at) => at > hours) : events.findLast((at) => at < hours);
    if (next !== undefined) moveTo(next, events.indexOf(next));
  }

  function play(on) {
    clearInterval(clock.playing);
    const played = clock, end = () => Math.min(clock.window[1], clock.last);
    const frame = () => {
      if (played !== clock || !part("play")) return clearInterval(played.playing);
      if (clock.asked !== null && Date.now() - clock.askedAt < LOST_MS) return;
      moveTo(Math.min(clock.hours + (clock.window[1] - clock.window[0]) / FRAMES, end()));
      if (clock.hours >= end()) play(false);
    };
    const stopped = clock.playing && !on;
    clock.playing = on ? setInterval(frame, FRAME_MS) : null;
    set("play", { children: on ? clock.words.pause : clock.words.play });
    if (on && clock.hours >= end()) moveTo(Math.max(clock.window[0], 0));
    if (stopped) keepInUrl();
  }

  // A click near a logged event takes its very instant.
  function pointAt(clientX) {
    const plot = chart(), axis = plot._fullLayout.xaxis;
    const x = clientX - plot.getBoundingClientRect().left - axis._offset;
    const hours = hoursOf(axis.p2l(x)), reach = hoursOf(axis.p2l(x + SNAP_PIXELS)) - hours;
    const gap = (row) => Math.abs(clock.events[row] - hours), pointed = plot._hoverdata?.[0]?.customdata;
    const nearest = clock.events.reduce((best, _, row) => (gap(row) < gap(best) ? row : best), 0);
    const row = [pointed, nearest].find((row) => Number.isInteger(row) && gap(row) <= reach);
    play(false);
    row === undefined ? moveTo(hours) : moveTo(clock.events[row], row);
  }

  // Plotly reports only clicks on a mark, and covers the page while a button is down.
  let pressed = null;
  document.addEventListener(
    "pointerdown",
    (event) => (pressed = clock && event.button === 0 && event.target.closest("#timeline .nsewdrag") ? event : null),
    true,
  );
  document.addEventListener(
    "pointerup",
    ({ clientX, clientY }) => {
      if (pressed && Math.hypot(clientX - pressed.clientX, clientY - pressed.clientY) < 6) pointAt(pressed.clientX);
      pressed = null;
    },
    true,
  );

  const BUTTONS = {
    play: () => play(!clock.playing),
    "previous-event": () => (play(false), step(false)),
    "next-event": () => (play(false), step(true)),
    "zoom-event": () => choose(clock.rank),
    "zoom-whole": () => zoomKeepingCursor(clock.whole),
  };
  document.addEventListener("click", ({ target }) => clock && BUTTONS[target.closest("button")?.id]?.());

  function chooseRow({ target }) {
    const row = target.closest(".choosing .ag-row"), table = row?.closest(".choosing").querySelector("data").id;
    const number = Number(row?.getAttribute("row-id"));
    if (table === "log-row") play(false), moveTo(clock.events[number], number, true);
    if (table === "episode-row") choose(number + 1), setTimeout(() => part("episode-story")?.scrollIntoView({ block: "center" }), 150);
  }
  document.addEventListener("mousedown", (event) => event.button === 0 && chooseRow(event));
  document.addEventListener("keydown", (event) => [" ", "Enter"].includes(event.key) && chooseRow(event), true);

  function attach() {
    const holder = part("clock-slider"), plot = chart();
    if (!holder) return;
    if (!holder.firstChild) {
      const given = JSON.parse(holder.dataset.clock);
      clock = { ...given, path: location.pathname, shown: given.hours, asked: null, askedAt: 0, playing: null };
      const slider = Object.assign(document.createElement("input"), { type: "range", max: STEPS, ariaLabel: clock.words.time });
      slider.oninput = () => {
        const hours = clock.window[0] + ((clock.window[1] - clock.window[0]) * slider.value) / STEPS;
        clock.sliding = true;
        play(false);
        moveTo(Math.min(hours, clock.window[1]));
        clock.sliding = false;
      };
      slider.onchange = keepInUrl;
      holder.append(slider);
      setTimeout(centreInLog, 300, Number(part("log-row").value));
      drawCursor();
    }
    if (plot?.on && plot.clock !== clock) {
      const drawn = () => {
        if (plot.clock !== clock) return;
        drawCursor();
        if (plot.clientWidth && (plot.clientWidth < 0.93 * clock.width || plot.clientWidth > 1.3 * clock.width)) zoomTo(clock.window);
      };
      plot.clock = clock;
      plot.on("plotly_afterplot", drawn);
      drawn();
    }
  }
  new MutationObserver(attach).observe(document.documentElement, { childList: true, subtree: true });

  window.dash_clientside = Object.assign(window.dash_clientside || {}, {
    timeline: {
      zoomed(moved) {
        const ends = [0, 1].map((end) => moved?.[`xaxis.range[${end}]`]);
        if (moved?.["xaxis.autorange"]) setTimeout(zoomKeepingCursor, 0, clock.whole);
        else if (!ends.includes(undefined)) setTimeout(zoomKeepingCursor, 0, ends.map(hoursOf));
      },
      drawn(hours) {
        if (!clock || hours === null || hours === undefined) return;
        Object.assign(clock, { shown: hours, asked: null });
        setTimeout(ask);
      },
      chosen(rank) {
        if (clock && rank && rank !== clock.rank) setTimeout(choose, 0, rank);
      },
    },
  });
})();
