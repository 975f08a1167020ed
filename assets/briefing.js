// Adding to the briefing, rearranging it, and exporting it.
(() => {
  const NOTE_PAUSE_MS = 600;
  // One thing at a time, so that an export holds the note typed just before it.
  let last = Promise.resolve(), noteTimer;
  const inTurn = (step) => (last = last.then(step).catch((error) => toast(error.message, true)));

  function toast(words, failed) {
    document.querySelector(".toast")?.remove();
    const box = document.body.appendChild(document.createElement("div"));
    box.className = `toast banner ${failed ? "error" : "info"}`;
    box.setAttribute("role", failed ? "alert" : "status");
    box.textContent = words;
    setTimeout(() => box.remove(), failed ? 10000 : 4000);
  }

  async function ask(route, search, options) {
    const response = await fetch(`${window.thalweg.prefix()}_briefing/${route}?${search}`, options);
    if (response.ok) return response;
    const plain = response.headers.get("Content-Type")?.startsWith("text/plain");
    throw new Error(plain ? await response.text() : "That did not work. Reload the page and try again.");
  }

  function change(body, then) {
    const search = new URLSearchParams(window.location.search);
    const options = { method: "POST", headers: { "Content-Type": "application/json" } };
    inTurn(async () => {
      const response = await ask("change", search, { ...options, body: JSON.stringify(body) });
      then?.(await response.json());
    });
  }

  const added = ({ items }) => toast(`Added to the briefing, as item ${items}.`);
  const itemOf = (element) => element.closest("[data-item]").dataset.item;
  const rearrange = (button) =>
    change({ change: button.dataset.briefing, id: itemOf(button) }, () => window.thalweg.send("draw-again"));

  const buttons = {
    up: rearrange,
    down: rearrange,
    remove: rearrange,
    scenario: (button) => change({ change: "scenario", id: itemOf(button) }, added),
    add(button) {
      const query = Object.fromEntries(new URLSearchParams(window.location.search));
      const path = window.location.pathname.slice(window.thalweg.prefix().length - 1);
      change({ change: "add", path, query, exhibit: button.closest("[data-name]").dataset.name }, added);
    },
    export({ dataset: { form } }) {
      const search = new URLSearchParams(window.location.search);
      search.set("as", form);
      toast("Preparing the briefing…");
      inTurn(async () => {
        const { figures, version } = await (await ask("export", search)).json();
        const body = new FormData();
        body.set("version", version);
        for (const [position, figure] of Object.entries(figures))
          body.set(position, await window.thalweg.picture(figure));
        const file = await ask("export", search, { method: "POST", body });
        window.thalweg.save(await file.blob(), `briefing.${form}`);
      });
    },
  };
  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-briefing]");
    if (button) buttons[button.dataset.briefing](button);
  });

  for (const [type, delay] of [["input", NOTE_PAUSE_MS], ["change", 0]])
    document.addEventListener(type, ({ target }) => {
      if (!target.matches(".brief textarea")) return;
      const save = () => change({ change: "note", id: itemOf(target), note: target.value });
      clearTimeout(noteTimer);
      if (delay) noteTimer = setTimeout(save, delay);
      else save();
    });
})();
