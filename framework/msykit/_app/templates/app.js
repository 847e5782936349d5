// Every page works without this script. It adds dropping files, saving as you go, and progress.
const CLOSED = "msykit does not answer. If its window was closed, start it again with: msykit app";

function takeFiles(form, area) {
  const input = form.querySelector("input[type=file]");
  area.addEventListener("dragover", event => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    form.classList.add("is-over");
  });
  area.addEventListener("dragleave", () => form.classList.remove("is-over"));
  area.addEventListener("drop", event => {
    form.classList.remove("is-over");
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    input.files = event.dataTransfer.files;
    input.dispatchEvent(new Event("change", { bubbles: true }));
  });
  input.addEventListener("change", event => {
    const bytes = [...input.files].reduce((sum, file) => sum + file.size, 0);
    if (bytes <= Number(input.dataset.mostBytes)) return;
    event.stopImmediatePropagation();
    input.value = "";
    const alert = document.createElement("p");
    alert.className = "alert refusal";
    alert.textContent = input.dataset.tooLarge;
    form.querySelector("[role=alert]").replaceChildren(alert);
  });
  return input;
}

// Make an element like a fresh one, in place, so that the focus and the open folds stay as they are.
function update(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return;
  }
  const before = old.value;
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    // A closed fold is opened only for a refusal, or for a control that may answer one.
    if (name === "open" && !fresh.querySelector('.refusal, [id^="read."] .warning')) continue;
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  const chosen = fresh.value;
  updateChildren(old, fresh);
  if (old.matches("input[type=text], select") && old.value !== chosen) old.value = chosen;
  // A new value loses the selection that Tab made, and typing would then join it and not replace it.
  const isInUse = old === document.activeElement && old.matches("input[type=text]");
  if (isInUse && old.value !== before) old.select();
}

function updateChildren(old, fresh) {
  const byId = new Map([...old.children].map(child => [child.id, child]));
  let next = old.firstChild;
  for (const child of [...fresh.childNodes]) {
    const isAlike = next && !next.id && next.nodeName === child.nodeName;
    const same = child.id ? byId.get(child.id) : isAlike && next;
    if (!same || !same.isConnected) {
      old.insertBefore(child, next);
      continue;
    }
    next = removeUpTo(next, same).nextSibling;
    update(same, child);
  }
  removeUpTo(next, null);
}

function removeUpTo(node, end) {
  while (node !== end) {
    const following = node.nextSibling;
    node.remove();
    node = following;
  }
  return end;
}

function differsFromThePage(control) {
  if (control.matches("[type=checkbox]")) return control.checked !== control.defaultChecked;
  if (control.matches("input")) return control.value !== control.defaultValue;
  const given = [...control.options].findIndex(option => option.defaultSelected);
  return control.selectedIndex > -1 && control.selectedIndex !== Math.max(given, 0);
}

function saveAsYouGo(form) {
  const files = takeFiles(form, document.body);
  const say = text => { document.getElementById("status").textContent = text; };
  // One request is sent at a time. Its page is not shown if the user has changed more since.
  let queue = Promise.resolve(), edits = 0;

  async function send(button) {
    const body = new FormData(form, button?.isConnected ? button : null), seen = edits;
    if (button?.value === "paste") form.elements.pasted.value = "";
    else body.delete("pasted");
    files.value = "";
    say("Reading…");
    const response = await fetch(form.getAttribute("action"), { method: "POST", body });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const fresh = page.getElementById("study");
    if (!fresh) say((page.getElementById("error") ?? page.body).textContent);
    else if (seen === edits) update(form, fresh);
    else say("");
  }

  function save(button) {
    edits++;
    queue = queue.then(() => send(button)).catch(() => say(CLOSED));
  }

  form.addEventListener("input", event => { if (event.target.name !== "pasted") edits++; });
  form.addEventListener("change", event => { if (event.target.name !== "pasted") save(null); });
  // The controls can be used before this script has loaded.
  if ([...form.querySelectorAll("input, select")].some(differsFromThePage)) save(null);
  // A click leaves a cursor among an estimate's digits, and what is typed would join them.
  form.addEventListener("click", ({ target }) => {
    if (target.matches("input.estimate") && target.value === target.defaultValue) target.select();
  });
  let isLeaving = false;
  form.addEventListener("submit", event => {
    if (isLeaving) return;
    event.preventDefault();
    const button = event.submitter;
    if (button?.value === "run") {
      queue.then(() => setTimeout(() => {
        isLeaving = true;
        form.requestSubmit(button);
        isLeaving = false;
      }));
    } else if (button?.name === "accept") {
      const name = document.getElementById(button.dataset.then);
      name.value = button.value.slice(name.id.length + 1);
      name.focus();
      save(null);
    } else {
      save(button);
    }
  });
}

async function followProgress(form) {
  const bar = form.querySelector("progress"), label = form.querySelector("label");
  for (;;) {
    await new Promise(done => setTimeout(done, 200));
    const progress = await (await fetch(form.dataset.progress)).json();
    if (progress.ended) return location.reload();
    if (label.textContent !== progress.text) label.textContent = progress.text;
    if (progress.total > 1) Object.assign(bar, { max: progress.total, value: progress.done });
    else bar.removeAttribute("value");
  }
}

for (const form of document.querySelectorAll("form.start")) {
  takeFiles(form, form).addEventListener("change", () => form.requestSubmit());
}
const study = document.getElementById("study"), running = document.getElementById("running");
if (study) saveAsYouGo(study);
if (running) followProgress(running).catch(() => { running.querySelector("label").textContent = CLOSED; });
// A file that misses its place would otherwise replace the page.
for (const kind of ["dragover", "drop"]) {
  addEventListener(kind, event => event.dataTransfer.types.includes("Files") && event.preventDefault());
}
