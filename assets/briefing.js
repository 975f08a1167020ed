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
    const error = new Error(plain ? await response.text() : "That did not work. Reload the page and try again.");
    // Asking again may help once the server is back, or the user has signed in again.
    throw Object.assign(error, { refused: response.status < 500 && response.status !== 401 });
  }

  const post = (search, body) =>
    ask("change", search, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });

  function change(body, then) {
    const search = new URLSearchParams(window.location.search);
    inTurn(async () => {
      await sendNotes();
      const response = await post(search, body);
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
      // A card's own link names its view, which on the Overview is another tab's. A fit's diagnostics name none.
      const card = button.closest("[data-name]").dataset, own = new URL(card.url, window.location).searchParams;
      const here = window.location.pathname.slice(window.thalweg.prefix().length - 1);
      const { tab: path = here, ...query } = Object.fromEntries(own.has("tab") ? own : new URLSearchParams(window.location.search));
      change({ change: "add", path, query, exhibit: card.name }, added);
    },
    export({ dataset: { form } }) {
      const search = new URLSearchParams(window.location.search);
      search.set("as", form);
      toast("Preparing the briefing…");
      inTurn(async () => {
        await sendNotes();
        const { figures, version } = await (await ask("export", search)).json();
        const body = new FormData();
        body.set("version", version);
        const wanted = Object.entries(figures);
        for (const [done, [position, figure]] of wanted.entries()) {
          toast(`Drawing picture ${done + 1} of ${wanted.length}…`);
          body.set(position, await window.thalweg.picture(figure));
        }
        const file = await ask("export", search, { method: "POST", body });
        window.thalweg.save(await file.blob(), `briefing.${form}`);
      });
    },
  };
  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-briefing]");
    if (button) buttons[button.dataset.briefing](button);
  });

  // A note is held in the browser until the server has it, so it outlasts a lost connection and a reload.
  const DRAFT = "thalweg note ", RETRY_MS = 2000, LINGER_MS = 10000;
  const held = new Map(), sent = new Map();
  const workspace = () => new URLSearchParams(window.location.search).get("workspace") ?? "";
  const draftKey = (field) => DRAFT + JSON.stringify([workspace(), itemOf(field)]);

  function hold(key, note) {
    if (note === null) held.delete(key);
    else held.set(key, note);
    try {
      if (note === null) localStorage.removeItem(key);
      else localStorage.setItem(key, note);
    } catch {
      // With storage switched off, it is held only while the page is open.
    }
  }

  async function sendNotes() {
    for (const [key, note] of held) {
      if (sent.get(key) === note) continue;
      const [workspace, id] = JSON.parse(key.slice(DRAFT.length));
      try {
        await post(new URLSearchParams(workspace ? { workspace } : {}), { change: "note", id, note });
      } catch (error) {
        if (!error.refused) return;
        toast(error.message, true);
      }
      sent.set(key, note);
      // A page that was drawn before the note was saved may still be on its way.
      setTimeout(() => held.get(key) === note && (hold(key, null), sent.delete(key)), LINGER_MS);
    }
  }

  function showHeldNotes() {
    for (const field of held.size ? document.querySelectorAll(".brief textarea") : []) {
      const note = held.get(draftKey(field));
      if (note !== undefined && note !== field.value)
        window.dash_clientside.set_props({ type: "note", id: itemOf(field) }, { value: note });
    }
  }

  try {
    for (const [key, note] of Object.entries(localStorage)) if (key.startsWith(DRAFT)) held.set(key, note);
  } catch {
    // Storage is switched off.
  }
  new MutationObserver(showHeldNotes).observe(document.body, { childList: true, subtree: true });
  setInterval(() => {
    showHeldNotes();
    if (held.size && !document.body.classList.contains("offline")) inTurn(sendNotes);
  }, RETRY_MS);

  for (const [type, delay] of [["input", NOTE_PAUSE_MS], ["change", 0]])
    document.addEventListener(type, ({ target }) => {
      if (!target.matches(".brief textarea")) return;
      hold(draftKey(target), target.value);
      clearTimeout(noteTimer);
      noteTimer = setTimeout(() => inTurn(sendNotes), delay);
    });
})();
