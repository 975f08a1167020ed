// Draws each card's figure. dcc.Graph would draw them all, twice, before the page could show
// its answer. Here the ones on screen come first, and the rest follow once changes pause.
(() => {
  const PAUSE_MS = 250;
  const config = { displayModeBar: false };
  let loading, timer;

  window.thalwegPlotly = () =>
    (loading ??= new Promise((resolve) => {
      const script = document.createElement("script");
      const { requests_pathname_prefix: prefix } = JSON.parse(
        document.getElementById("_dash-config").textContent,
      );
      script.src = `${prefix}_plotly.js`;
      script.onload = () => resolve(window.Plotly);
      document.head.append(script);
    }));

  const wanted = (holder) => `${holder.clientWidth} ${holder.dataset.figure}`;
  const onScreen = (holder) => {
    const { top, bottom } = holder.getBoundingClientRect();
    return bottom > 0 && top < window.innerHeight - 60;
  };

  async function drawNext(paused) {
    const all = [...document.querySelectorAll("[data-figure]")];
    const due = all.filter((holder) => holder.clientWidth && holder.drawn !== wanted(holder));
    const holder = due.find(onScreen) ?? (paused ? due[0] : null);
    if (!holder) return due.length && schedule(PAUSE_MS, true);
    const Plotly = await window.thalwegPlotly();
    holder.drawn = wanted(holder);
    const { data, layout } = JSON.parse(holder.dataset.figure);
    const plot = holder.firstChild ?? holder.appendChild(document.createElement("div"));
    await Plotly.react(plot, data, { ...layout, width: holder.clientWidth }, config);
    schedule(0, paused);
  }

  function schedule(delay = 0, paused = false) {
    clearTimeout(timer);
    timer = setTimeout(drawNext, delay, paused);
  }

  new MutationObserver((changes) => {
    const holds = (node) => node.matches?.("[data-figure]") || node.querySelector?.("[data-figure]");
    if (changes.some(({ type, addedNodes }) => type === "attributes" || [...addedNodes].some(holds)))
      schedule();
  }).observe(document.body, { subtree: true, childList: true, attributeFilter: ["data-figure"] });
  window.addEventListener("resize", () => schedule(100));
})();
