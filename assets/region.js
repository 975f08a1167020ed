// Draws the region's table and map from their data. Dash would take seconds over hundreds of rows.
(() => {
  const COLOURS = { bad: "#b4341c", watch: "#946200", good: "#0b7554", plain: "#5c6873" };
  const MOST_LABELS = 30, LABELS_OF_MANY = 5, FEW_ROWS = 12, FIRST_ROWS = 60, EARTH_KM = 40075;

  function add(parent, tag, attributes = {}, words) {
    const inPicture = tag === "svg" || parent instanceof SVGElement;
    const made = inPicture ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    if (words !== undefined) made.textContent = words;
    return parent.appendChild(made);
  }

  // A year without a survey is a gap.
  function sparkline(cell, { years, values, tone }, [first, last]) {
    const picture = add(cell, "svg", { width: 104, height: 26, "aria-hidden": true });
    const top = Math.max(...values) || 1;
    const points = years.map((year, i) => [4 + (96 * (year - first)) / (last - first || 1), 22 - (18 * values[i]) / top]);
    const d = points.map(([x, y], i) => `${years[i] - years[i - 1] === 1 ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}h0`).join("");
    add(picture, "path", { d, fill: "none", stroke: "#8794a1", "stroke-width": 1.5, "stroke-linecap": "round" });
    add(picture, "path", { d: d.replaceAll("L", "M"), stroke: "#8794a1", "stroke-width": 3, "stroke-linecap": "round" });
    const [cx, cy] = points.at(-1);
    add(picture, "circle", { cx, cy, r: 3, fill: COLOURS[tone] });
  }

  const percent = (share) => `${share < 0 ? "−" : "+"}${Math.abs(100 * share).toFixed(Math.abs(share) < 0.0995 ? 1 : 0)}%`;

  function change(cell, { change: [median, lower, upper], tone }) {
    if (median === null) return;
    cell.title = `95%: ${percent(lower)} to ${percent(upper)}`;
    // The bar runs from a fall of 25% a year to a rise of as much.
    const at = (share) => 44 + 160 * Math.min(Math.max(share, -0.25), 0.25);
    const picture = add(cell, "svg", { width: 88, height: 26, role: "img", "aria-label": cell.title });
    add(picture, "path", { d: "M44 3v20", stroke: "#b9c2cb" });
    add(picture, "path", { d: `M${at(lower)} 13H${at(upper)}`, stroke: COLOURS[tone], opacity: 0.3, "stroke-width": 7, "stroke-linecap": "round" });
    add(picture, "circle", { cx: at(median), cy: 13, r: 4, fill: COLOURS[tone] });
    cell.append(percent(median));
  }

  // Each column has a heading, what it is sorted by, and how a cell is filled.
  function columnsOf({ kind, unit, places }) {
    const years = places.flatMap((place) => place.years), has = (name) => places.some((place) => place[name]);
    const span = [years.reduce((a, b) => Math.min(a, b), 9999), years.reduce((a, b) => Math.max(a, b), 0)];
    const rank = new Map(places.map((place, i) => [place, i]));
    const text = (name) => (cell, place) => cell.append(place[name] ?? "");
    function standing(cell, place) {
      add(cell, "span", { class: `pill ${place.tone}`, "data-shape": place.shape }, place.word);
      if (place.chance) add(cell, "small", { title: "The chance of this grade" }, ` ${place.chance}`);
    }
    return [
      [kind, (p) => p.name, (cell, p) => add(cell, "a", { href: p.href, title: p.name, "data-opens": "" }, p.name)],
      has("stream") && ["Stream", (p) => p.stream, text("stream")],
      has("word") && ["Standing", (p) => rank.get(p), standing],
      [unit, (p) => p.last, text("lastSaid")],
      ["Year", (p) => p.year, text("year")],
      has("past") && ["Against its past", (p) => p.ratio, text("past")],
      span[0] < span[1] && [span.join(" to "), (p) => p.years.length, (cell, p) => p.years.length > 1 && sparkline(cell, p, span)],
      has("change") && ["Change a year", (p) => p.change[0], change],
    ].filter(Boolean);
  }

  // The holder keeps which list is shown, how it is sorted and what is sought, through a redraw.
  function drawTable(holder, lists) {
    const list = lists.find(({ kind }) => kind === holder.kind) ?? lists[0], columns = columnsOf(list);
    const tools = document.createElement("div");
    tools.className = "row";
    for (const { kind } of lists.length > 1 ? lists : [])
      add(tools, "button", { "aria-pressed": kind === list.kind }, `${kind}s`).onclick = () => {
        Object.assign(holder, { kind, sorted: null, sought: "" });
        drawTable(holder, lists);
      };
    const words = `Find a ${list.kind.toLowerCase()}`;
    const search = list.places.length > FEW_ROWS && add(tools, "input", { type: "search", placeholder: words, "aria-label": words, value: holder.sought ?? "" });
    holder.replaceChildren(tools);
    const scroller = add(holder, "div", { class: "table", tabindex: 0 }), table = add(scroller, "table", { class: "listing" });
    const head = add(add(table, "thead"), "tr"), body = add(table, "tbody"), more = add(scroller, "button", { class: "offer" });
    if (list.note) add(holder, "small", {}, list.note);

    function fill(most = FIRST_ROWS) {
      const [heading, way] = holder.sorted ?? ["Standing", 1], key = columns.find(([name]) => name === heading)?.[1] ?? (() => 0);
      const order = (a, b) => (a === null) - (b === null) || way * (a?.localeCompare?.(b, undefined, { numeric: true }) ?? a - b);
      const sought = (holder.sought ?? "").toLowerCase();
      const found = list.places.filter((p) => `${p.name} ${p.stream ?? ""} ${p.word}`.toLowerCase().includes(sought));
      body.replaceChildren();
      for (const place of found.toSorted((a, b) => order(key(a), key(b))).slice(0, most)) {
        const row = add(body, "tr");
        for (const [, , fillCell] of columns) fillCell(add(row, "td"), place);
      }
      Object.assign(more, { hidden: found.length <= most, textContent: `${found.length - most} more`, onclick: () => fill(Infinity) });
      [...head.children].forEach((cell, i) => (cell.ariaSort = columns[i][0] === heading ? (way > 0 ? "ascending" : "descending") : null));
    }
    for (const [heading] of columns)
      add(add(head, "th"), "button", {}, heading).onclick = () => {
        const [before, way] = holder.sorted ?? ["Standing", 1];
        holder.sorted = [heading, before === heading ? -way : 1];
        fill();
      };
    if (search) search.oninput = () => ((holder.sought = search.value), fill());
    fill();
  }

  // Web Mercator, as shares of the world's width, since tiles are cut that way.
  const project = (longitude, latitude) => [
    longitude / 360 + 0.5,
    0.5 - Math.asinh(Math.tan((Math.min(Math.max(latitude, -85), 85) * Math.PI) / 180)) / (2 * Math.PI),
  ];

  function addTiles(picture, template, scale, [left, top], width, height) {
    const zoom = Math.min(Math.max(Math.round(Math.log2(scale / 256)), 0), 17), count = 2 ** zoom, size = scale / count;
    for (let x = Math.floor(left * count); x < (left + width / scale) * count; x++)
      for (let y = Math.floor(top * count); y < (top + height / scale) * count; y++) {
        const href = template.replace("{z}", zoom).replace("{x}", x).replace("{y}", y);
        add(picture, "image", { href, x: x * size - left * scale, y: y * size - top * scale, width: size, height: size, opacity: 0.6 });
      }
  }

  function addScaleBar(picture, kmPerPixel, imperial, height) {
    const perPixel = imperial ? kmPerPixel / 1.609344 : kmPerPixel, power = 10 ** Math.floor(Math.log10(110 * perPixel));
    const length = +(power * [5, 2, 1].find((step) => step * power <= 110 * perPixel)).toPrecision(1);
    add(picture, "path", { d: `M8 ${height - 14}v6h${length / perPixel}v-6`, fill: "none", stroke: "#3d4955" });
    add(picture, "text", { x: 12, y: height - 14, class: "scale" }, `${length} ${imperial ? "mi" : "km"}`);
  }

  const MARKS = { bad: "m-8 -6h16l-8 14z", watch: "m0 -8l8 8l-8 8l-8 -8z" };
  const DOT = "m-6 0a6 6 0 1 0 12 0a6 6 0 1 0 -12 0";

  function drawMap(holder, { places, rivers, tiles, credit, imperial, missing }) {
    const width = holder.clientWidth, height = holder.clientHeight;
    const points = places.map(({ longitude, latitude }) => project(longitude, latitude));
    const ends = (axis) => [Math.min(...points.map((p) => p[axis])), Math.max(...points.map((p) => p[axis]))];
    const [[west, east], [north, south]] = [ends(0), ends(1)];
    // A lone point gets about 5 km around it.
    const scale = Math.min((width - 90) / (east - west), (height - 90) / (south - north), width / 2e-4);
    const corner = [(west + east - width / scale) / 2, (north + south - height / scale) / 2];
    const onScreen = ([x, y]) => [+((x - corner[0]) * scale).toFixed(1), +((y - corner[1]) * scale).toFixed(1)];
    holder.replaceChildren();
    const picture = add(holder, "svg", { width, height });
    if (tiles) addTiles(picture, tiles, scale, corner, width, height);
    const d = rivers.map((line) => `M${line.map((point) => onScreen(project(...point))).join("L")}`).join("");
    add(picture, "path", { d, fill: "none", stroke: "#9cc6df", "stroke-width": 1.5, class: "rivers" });

    // The worst are drawn last, and so on top. They also have the first claim to room for a name.
    const spots = points.map(onScreen), taken = spots.slice(0, places.length > MOST_LABELS ? LABELS_OF_MANY : undefined).map(([x, y]) => [x, y, 6, 6]);
    const marks = add(picture, "g");
    const isCrowded = places.length > MOST_LABELS, size = places.length > 200 ? 0.5 : isCrowded ? 0.75 : 1;
    places.forEach((place, i) => {
      const [x, y] = spots[i], link = add(marks, "a", { href: place.href, "data-opens": "", "aria-label": `${place.name}: ${place.word}` });
      marks.prepend(link);
      add(link, "title", {}, `${place.name}: ${place.word}`);
      const hollow = place.word === "Never found";
      add(link, "path", { d: `M0 0${MARKS[place.tone] ?? DOT}`, transform: `translate(${x} ${y}) scale(${size})`, fill: hollow ? "white" : place.tone === "plain" ? "#9aa6b2" : COLOURS[place.tone], stroke: hollow ? COLOURS.plain : "white", "stroke-width": 1.5 });
      const half = 3.3 * place.name.length, across = Math.min(Math.max(x, half), width - half);
      const isFree = ([a, b]) => !taken.some(([c, e, wide, tall]) => Math.abs(a - c) < half + wide && Math.abs(b - e) < 7 + tall);
      const isNamed = isCrowded ? i < LABELS_OF_MANY && ["bad", "watch"].includes(place.tone) : true;
      const spot = isNamed && [[across, y - 16], [across, y + 17]].find(isFree);
      if (!spot) return;
      taken.push([...spot, half, 7]);
      add(add(picture, "a", { href: place.href, "data-opens": "", tabindex: -1 }), "text", { x: spot[0], y: spot[1] + 4, "text-anchor": "middle" }, place.name);
    });
    const latitude = places.reduce((sum, place) => sum + place.latitude, 0) / places.length;
    addScaleBar(picture, (EARTH_KM * Math.cos((latitude * Math.PI) / 180)) / scale, imperial, height);
    const notes = [places.some(({ word }) => word === "Never found") && "○ Never found", missing ? `${missing} without coordinates` : "", tiles && credit].filter(Boolean).join(". ");
    add(picture, "text", { x: width - 4, y: height - 6, "text-anchor": "end" }, notes);
  }

  function drawAll() {
    for (const holder of document.querySelectorAll("[data-places], [data-map]")) {
      const { places, map } = holder.dataset, wanted = places ?? `${holder.clientWidth} ${holder.clientHeight} ${map}`;
      if (holder.drawn === wanted) continue;
      holder.drawn = wanted;
      (places ? drawTable : drawMap)(holder, JSON.parse(places ?? map));
    }
  }

  new MutationObserver(drawAll).observe(document.body, { subtree: true, childList: true, attributeFilter: ["data-places", "data-map"] });
  window.addEventListener("resize", drawAll);

  // These links are not Dash's own, so they tell it of the new page themselves.
  document.addEventListener("click", (event) => {
    const link = event.target.closest("[data-opens]");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    window.history.pushState({}, "", link.getAttribute("href"));
    window.dispatchEvent(new PopStateEvent("popstate"));
  });
})();
