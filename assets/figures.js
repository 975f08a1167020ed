// Draws each card's figure. dcc.Graph would draw them all, twice, before the page could show
// its answer. Here the ones on screen come first, and the rest follow once changes pause.
(() => {
  const PAUSE_MS = 250, NARROW_PX = 440;
  const config = { displayModeBar: false };
  let timer;

  const wanted = (holder) => `${holder.clientWidth} ${holder.dataset.figure}`;
  const onScreen = (holder) => {
    const { top, bottom } = holder.getBoundingClientRect();
    return bottom > 0 && top < window.innerHeight - 60;
  };

  // Where only points and lines have moved, as under a slider, the axes and legend are left alone.
  function draw(Plotly, plot, data, layout) {
    const MOVING = ["x", "y", "array", "arrayminus", "customdata"];
    const frame = JSON.stringify([layout, data], (key, value) =>
      MOVING.includes(key) && Array.isArray(value) ? value.length : value,
    );
    const same = plot.frame === frame && data.every(({ type }) => type === "scatter");
    plot.frame = frame;
    if (!same) return Plotly.react(plot, data, layout, config);
    const atOnce = { transition: { duration: 0 }, frame: { duration: 0, redraw: false } };
    return Plotly.animate(plot, { data }, atOnce);
  }

  // On a phone the plot takes the room of its margins, and a legend that of labels beside the lines.
  function fitted(layout, width) {
    if (width > NARROW_PX || !layout.meta?.narrow) return { ...layout, width };
    return { ...layout, ...layout.meta.narrow, width };
  }

  async function drawNext(paused) {
    const all = [...document.querySelectorAll("[data-figure]")];
    const due = all.filter((holder) => holder.clientWidth && holder.drawing !== wanted(holder));
    const holder = due.find(onScreen) ?? (paused ? due[0] : null);
    if (!holder) return due.length && schedule(PAUSE_MS, true);
    const Plotly = await window.thalweg.plotly();
    const drawing = (holder.drawing = wanted(holder));
    const { data, layout } = JSON.parse(holder.dataset.figure);
    const plot = holder.firstChild ?? holder.appendChild(document.createElement("div"));
    await draw(Plotly, plot, data, fitted(layout, holder.clientWidth));
    holder.drawn = drawing;
    schedule(0, paused);
  }

  function schedule(delay = 0, paused = false) {
    clearTimeout(timer);
    timer = setTimeout(drawNext, delay, paused);
  }

  new MutationObserver((changes) => {
    const holds = (node) => node.matches?.("[data-figure]") || node.querySelector?.("[data-figure]");
    // A figure that is there already changes in the same frame as its answer.
    if (changes.some(({ type, target }) => type === "attributes" && target.drawn)) drawNext(false);
    else if (changes.some(({ type, addedNodes }) => type === "attributes" || [...addedNodes].some(holds)))
      schedule();
  }).observe(document.body, { subtree: true, childList: true, attributeFilter: ["data-figure"] });
  document.addEventListener("toggle", () => schedule(), true);
  window.addEventListener("resize", () => schedule(100));
})();
