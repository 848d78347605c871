// The server draws every page. This only fetches them in place, so that progress can show, work
// can be cancelled, and the focus and the scroll stay where they were.

const PATIENCE = 400; // milliseconds before progress is shown
const byId = (id) => document.getElementById(id);
let latest = 0;
let waiting = 0;

async function go(url, options = {}) {
  const turn = ++latest;
  const timer = setTimeout(showProgress, PATIENCE);
  waiting += 1;
  document.body.setAttribute("aria-busy", "true");
  try {
    // A title that was typed but not yet applied belongs in the download, too.
    const typed = document.querySelector("form[data-before-leaving][data-changed]");
    delete typed?.dataset.changed;
    if (typed && typed.getAttribute("action") !== url) {
      await fetch(typed.getAttribute("action"), { method: "POST", body: new FormData(typed), redirect: "manual" });
    }
    const response = await fetch(url, options);
    const name = /attachment; filename="?([^";]+)/.exec(response.headers.get("Content-Disposition"))?.[1];
    if (name) save(await response.blob(), name);
    else {
      const page = await response.text();
      if (turn === latest) show(page, response.url, options);
    }
  } catch {
    alert(byId("working").dataset.unreachable);
  } finally {
    clearTimeout(timer);
    waiting -= 1;
    if (!waiting) {
      document.body.removeAttribute("aria-busy");
      byId("working")?.setAttribute("hidden", "");
    }
  }
}

async function showProgress() {
  while (waiting && byId("working")) {
    const now = await fetch(byId("working").dataset.progress).then((r) => r.json(), () => null);
    const box = byId("working"), bar = box?.querySelector("progress");
    if (!waiting || !now || !box) return;
    byId("doing").textContent = now.doing;
    if (now.share === null) bar.removeAttribute("value");
    else bar.value = now.share;
    box.hidden = false;
    await new Promise((resolve) => setTimeout(resolve, PATIENCE));
  }
}

function save(blob, name) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

function show(html, url, { isFromHistory }) {
  const page = new DOMParser().parseFromString(html, "text/html");
  // A message has no address of its own: a reload goes back to the page before it.
  const isMessage = page.querySelector("[data-message]") || !page.querySelector("header");
  const isSamePage = !isMessage && new URL(url).pathname === location.pathname;
  const focused = document.activeElement?.id;
  const opened = [...document.querySelectorAll("details[id][open]")].map((each) => each.id);
  const { scrollLeft, scrollTop } = byId("cells") ?? {};
  const isSameView = url === location.href;
  if (!isMessage && !isSameView && !isFromHistory) history.pushState(null, "", url);
  for (const name of ["lang", "dir"]) document.documentElement[name] = page.documentElement[name];
  document.title = page.title;
  document.body.replaceChildren(...page.body.childNodes);
  if (isSamePage) for (const id of opened) byId(id)?.setAttribute("open", "");
  else scrollTo(0, 0);
  if (isSameView) byId("cells")?.scrollTo(scrollLeft, scrollTop);
  ((isSamePage && focused && byId(focused)) || byId("main"))?.focus({ preventScroll: true });
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  event.preventDefault();
  if (form.dataset.confirm && !confirm(form.dataset.confirm)) return;
  const fields = new FormData(form, event.submitter);
  const action = form.getAttribute("action"); // `form.action` may be a field of that name
  // The button is about to vanish, so the focus returns to the row or column that it was for.
  if (form.id === "roles") form.querySelector("th input:checked")?.focus({ preventScroll: true });
  if (form.method === "post") go(action, { method: "POST", body: fields });
  else go(`${action}?${new URLSearchParams(fields)}`);
});

document.addEventListener("change", ({ target }) => {
  const limit = Number(target.dataset.megabytes) * 1e6;
  if (limit && [...target.files].reduce((sum, file) => sum + file.size, 0) > limit) {
    alert(target.dataset.tooLarge);
    target.value = "";
  } else if (target.closest("[data-live]")) target.form.requestSubmit();
});

document.addEventListener("input", ({ target }) => {
  target.form?.setAttribute("data-changed", "");
  if (!target.hasAttribute("data-filter")) return;
  const wanted = target.value.toLocaleLowerCase();
  for (const label of target.parentElement.querySelectorAll("label")) {
    label.hidden = !label.textContent.toLocaleLowerCase().includes(wanted);
  }
});

// Rows or columns are selected, never both. Shift selects all since the last one, as in Excel.
function select(box, extend) {
  const boxes = [...box.form.querySelectorAll("th input")];
  const alike = boxes.filter((each) => each.name === box.name);
  for (const other of boxes) other.checked &&= other.name === box.name;
  const ticked = alike.flatMap((each, at) => (each.checked ? [at] : []));
  if (extend && box.checked) for (const each of alike.slice(ticked[0], ticked.at(-1))) each.checked = true;
}

document.addEventListener("click", (event) => {
  const { target } = event, link = target.closest("a[href]:not([download])");
  if (target.id === "cancel") fetch(byId("working").dataset.cancel, { method: "POST" });
  else if (target.matches("#cells th input")) select(target, event.shiftKey);
  else if (link && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
    event.preventDefault();
    go(link.href);
  }
});

// A file dropped beside the box would otherwise replace the app in this tab.
for (const kind of ["dragover", "drop"]) {
  document.addEventListener(kind, (event) => {
    if (!event.dataTransfer.types.includes("Files") || event.target.type === "file") return;
    event.preventDefault();
    if (kind === "dragover" || !byId("files")) return;
    byId("files").files = event.dataTransfer.files;
    byId("files").dispatchEvent(new Event("change", { bubbles: true }));
  });
}

addEventListener("popstate", () => go(location.href, { isFromHistory: true }));
