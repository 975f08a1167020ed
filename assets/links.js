// Keeps filters and settings in the link, and passes clicks and fit progress on to Dash.
(() => {
  const { prefix, send } = window.thalweg;
  const fitting = () => document.querySelector("[data-fitting]")?.dataset.fitting;

  function linkWith(changes) {
    const url = new URL(window.location);
    for (const [name, value] of Object.entries(changes)) {
      if (value === null || value === "") url.searchParams.delete(name);
      else url.searchParams.set(name, Array.isArray(value) ? value.join(",") || "none" : value);
    }
    return url;
  }

  // Dash's router draws the page again whenever the link changes.
  const LEAD_DONE = "lead done";
  const tellDash = (state) => window.dispatchEvent(new PopStateEvent("popstate", { state }));

  function changeLink(changes, replace, state) {
    const url = linkWith(changes);
    if (url.href === window.location.href) return false;
    window.history[replace ? "replaceState" : "pushState"]({}, "", url);
    tellDash(state);
    return true;
  }

  // The lead is the answer and the main figure. There is none while its fit is missing.
  const leadRoute = () => document.querySelector("[data-preview]")?.dataset.preview;

  async function fetchLead(route, url) {
    const response = await fetch(`${route}&${url.searchParams}`);
    const parts = response.status === 200 ? await response.json() : {};
    // It never comes ahead of a banner that it needs.
    const warned = (kind) => document.querySelector(`#status [data-trust=${kind}]`);
    return parts.banners?.every(warned) ? parts : {};
  }

  function inTheViewDrawn(url) {
    const card = document.querySelector("#results:not(.stale) #lead [data-url]");
    const drawn = card && new URL(card.dataset.url, url).searchParams;
    const same = (name) => (drawn.get(name) ?? "") === (url.searchParams.get(name) ?? "");
    return drawn && url.pathname.endsWith(drawn.get("tab")) && same("view") && same("workspace");
  }

  // Dash takes as long to draw a page as the server to make it, so a filter's lead comes first.
  let untold = 0;
  async function leadFirst(event) {
    const url = new URL(window.location);
    if (event.state === LEAD_DONE || !inTheViewDrawn(url)) return;
    event.stopImmediatePropagation();
    untold += 1;
    document.body.ariaBusy = true;
    // Any fault is met again, and told, when Dash asks for the page.
    const { lead } = await fetchLead(leadRoute(), url).catch(() => ({}));
    if (url.href === window.location.href) {
      if (lead && inTheViewDrawn(url)) window.dash_clientside.set_props("lead", { children: lead });
      tellDash(LEAD_DONE);
      // After a change and a quick Back, Dash would see no change, and leave the control as it was set.
      if (untold > 1) send("draw-again");
      untold = 0;
    }
    setTimeout(() => (document.body.ariaBusy = null), 100);
  }
  window.addEventListener("popstate", leadFirst, true);

  // While a slider moves, only the lead follows it. The link, and with it
  // the rest of the page, catches up when the hand pauses.
  const PAUSE_MS = 250;
  let moved = null, asking = false, timer, lastSlider = null;

  async function preview() {
    if (asking || !moved) return;
    const { name, value, route } = moved;
    asking = true;
    try {
      const { lead, said } = await fetchLead(route, linkWith({ [name]: value }));
      if (lead && moved?.name === name) {
        window.dash_clientside.set_props("lead", { children: lead });
        window.dash_clientside.set_props({ type: "said", name }, { children: said[name] });
      }
    } finally {
      asking = false;
    }
    if (moved && moved.value !== value) preview();
  }

  function settle() {
    clearTimeout(timer);
    if (!moved) return;
    const { name, value, from } = moved;
    moved = null;
    if (from !== window.location.href) return;
    // One drag of a slider is one step for Back.
    if (!changeLink({ [name]: value }, name === lastSlider, LEAD_DONE)) send("draw-again");
    lastSlider = name;
  }

  document.addEventListener("pointerdown", () => (settle(), (lastSlider = null)), true);

  function slide(name, value) {
    if (moved && moved.name !== name) settle();
    const route = leadRoute();
    moved = { name, value, route, from: window.location.href };
    clearTimeout(timer);
    timer = setTimeout(settle, route ? PAUSE_MS : 0);
    if (route) preview();
  }

  // A page that arrives while a slider is on the move would put the slider back. Another will follow.
  window.thalweg.sliding = () => moved !== null;

  // The page's links were made before the latest filters were chosen, until it has been drawn again.
  function withLatestFilters(anchor) {
    const drawn = JSON.parse(document.querySelector("[data-drawn]")?.dataset.drawn ?? "null");
    if (!drawn || anchor.origin !== window.location.origin || anchor.closest(".switcher, .scenario")) return null;
    const url = new URL(anchor.href), now = new URLSearchParams(window.location.search);
    const path = `/${url.pathname.slice(prefix().length)}`;
    if (path.startsWith("/_")) return null;
    const follows = (name) =>
      url.pathname === window.location.pathname ||
      ((drawn.carried.some((start) => name.startsWith(start)) || name.includes(".")) && drawn.not[path] !== name);
    for (const name of new Set([...now.keys(), ...Object.keys(drawn.query)])) {
      const before = drawn.query[name] ?? null;
      if (!follows(name) || now.get(name) === before || url.searchParams.get(name) !== before) continue;
      if (now.has(name)) url.searchParams.set(name, now.get(name));
      else url.searchParams.delete(name);
    }
    return url.href === anchor.href ? null : url;
  }

  document.addEventListener("click", (event) => {
    const anchor = event.target.closest("a[href]:not([data-opens])");
    if (!anchor || event.ctrlKey || event.metaKey || event.shiftKey) return;
    settle();
    const url = withLatestFilters(anchor);
    if (!url) return;
    event.preventDefault();
    event.stopPropagation();
    anchor.closest(".menu")?.removeAttribute("open");
    window.history.pushState({}, "", url);
    tellDash(LEAD_DONE);
  }, true);

  // By how long such fits usually take, or by the pace of the sampler where that is slower.
  let clock = {};
  function timeLeft({ key, stage, share }) {
    if (/queue|waiting/i.test(stage)) return "";
    const now = Date.now() / 1000;
    if (clock.key !== key) clock = { key, started: now };
    if (clock.stage !== stage) Object.assign(clock, { stage, since: now, from: share });
    const usual = +document.querySelector("[data-seconds]")?.dataset.seconds - (now - clock.started);
    const gained = share - clock.from;
    const left = Math.max(usual, gained > 0.05 ? ((now - clock.since) / gained) * (1 - share) : 0);
    if (left > 90) return `, about ${Math.round(left / 60)} minutes left`;
    if (left > 3) return `, about ${5 * Math.ceil(left / 5)} seconds left`;
    if (usual < -10 && gained <= 0.05) return ", taking longer than usual";
    return share > 0.75 ? ", nearly done" : "";
  }

  // A number or a slider may be shown in other units than the link's.
  function inMetric(name, value) {
    const factor = JSON.parse(document.querySelector("[data-factors]").dataset.factors)[name];
    return factor && value !== "" ? +(value / factor).toPrecision(9) : value;
  }

  // From a press of Cancel until the person next asks for a fit.
  let cancelled = false;

  const thalweg = {
    filterChanged() {
      const { triggered, triggered_id: id } = window.dash_clientside.callback_context;
      // A person changes one control at a time; several at once is a page being drawn.
      if (triggered.length === 1 && id?.type === "slider") slide(id.name, inMetric(id.name, triggered[0].value));
      else if (triggered.length === 1 && id) {
        settle();
        lastSlider = null;
        changeLink({ [id.name]: inMetric(id.name, triggered[0].value) }, false);
      }
      return window.dash_clientside.no_update;
    },
    goTo({ changes }) {
      if (!changeLink(changes, false)) send("draw-again");
    },
    showProgress(progress, bars) {
      if (!progress || !bars.some(({ key }) => key === progress.key)) return;
      const { key, stage, share } = progress;
      const percent = Math.round(100 * share);
      const words = (/sampling$/i.test(stage) ? `${stage} ${percent}%` : stage) + timeLeft(progress);
      window.dash_clientside.set_props({ type: "fit-stage", key }, { children: words });
      window.dash_clientside.set_props({ type: "fit-bar", key }, { value: percent });
    },
    fitEnded({ key }) {
      if (key === fitting()) send("fit-ended", { key });
    },
    // A Cancel that comes just as one of a page's fits ends is meant for the next too.
    fitWanted({ key, follows_another: followsAnother }) {
      cancelled &&= followsAnother;
      if (cancelled) send("fit-cancel", { key });
    },
  };
  window.dash_clientside = Object.assign(window.dash_clientside || {}, { thalweg });

  const actions = {
    retry: () => send("draw-again"),
    cancel() {
      cancelled = true;
      send("fit-cancel", { key: fitting() });
    },
    unfold: () => document.body.classList.toggle("unfolded"),
    model: () => send("model-wanted"),
    saveScenario() {
      const name = window.prompt("Name this scenario");
      const query = Object.fromEntries(new URLSearchParams(window.location.search));
      if (name !== null) send("scenario-named", { name, query, path: window.location.pathname });
    },
    diagnostics: ({ key, outdated }) => send("diagnostics-wanted", { key, outdated }),
  };
  document.addEventListener("keydown", ({ key }) => {
    if (key === "Escape") for (const menu of document.querySelectorAll(".menu[open]")) menu.open = false;
  });
  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-action]");
    // An open menu closes on a click outside it, or on one of its own links or buttons.
    for (const menu of document.querySelectorAll(".menu[open]"))
      if (!menu.contains(event.target) || event.target.closest("a, button")) menu.open = false;
    if (button) actions[button.dataset.action](button.dataset);
  });
})();
