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

const isSentByButton = control => ["pasted", "new_species"].includes(control.name);
// The field that is being typed in. It is neither sent nor renewed until the user has finished.
let typing = null;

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
  if (old.matches("input[type=checkbox]")) old.checked = fresh.checked;
  if (old.matches("input[type=text], select") && !isSentByButton(old) && old !== typing && old.value !== chosen) old.value = chosen;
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
  // Fields that were typed in since they were sent. Their text counts, though it may equal an estimate.
  const typedIn = new Set();

  // What is sent becomes the text that a control was given, or a change back to the old would not count.
  function takeAsSent(body) {
    const before = new Map();
    for (const was of form.querySelectorAll('input[name^="was."]')) {
      const name = was.name.slice("was.".length), sent = body.getAll(name).at(-1);
      if (name === typing?.name) {
        body.delete(name);
        continue;
      }
      if (typedIn.has(name)) body.delete(was.name);
      if (sent === undefined || (sent === was.value && !typedIn.has(name))) continue;
      before.set(was, name);
      was.value = sent;
    }
    for (const name of before.values()) typedIn.delete(name);
    return () => before.forEach(name => typedIn.add(name));
  }

  async function send(button, text) {
    const body = new FormData(form), seen = edits;
    if (button?.name) body.set(button.name, button.value);
    for (const control of [...form.elements].filter(isSentByButton)) body.set(control.name, text[control.name] ?? "");
    const sendAgainLater = takeAsSent(body);
    files.value = "";
    say("Reading…");
    const response = await fetch(form.getAttribute("action"), { method: "POST", body }).catch(() => null);
    const page = new DOMParser().parseFromString(await response?.text() ?? CLOSED, "text/html");
    const fresh = page.getElementById("study");
    if (!fresh) {
      sendAgainLater();
      for (const name in text) form.elements[name].value ||= text[name];
      say((page.getElementById("error") ?? page.body).textContent);
    } else if (seen === edits) {
      update(form, fresh);
      showFound();
    } else say("");
  }

  // A button is read now, since the page may give it another value before its turn comes.
  function save(button, ...sentByButton) {
    const pressed = button && { name: button.name, value: button.value }, text = {};
    for (const control of sentByButton) [text[control.name], control.value] = [control.value, ""];
    edits++;
    queue = queue.then(() => send(pressed, text)).catch(() => say(CLOSED));
  }

  const isAnAnswer = control => control.name && !isSentByButton(control);
  form.addEventListener("input", ({ target }) => {
    if (!isAnAnswer(target)) return;
    edits++;
    if (!target.matches("input[type=text]")) return;
    typing = target;
    typedIn.add(target.name);
  });
  form.addEventListener("change", ({ target }) => {
    if (!isAnAnswer(target)) return;
    typing = null;
    save(null);
  });
  // Text that ends as it began is no change to the browser.
  form.addEventListener("focusout", ({ target }) => {
    if (target !== typing) return;
    typing = null;
    save(null);
  });
  // Another tab may have changed the study meanwhile.
  document.addEventListener("visibilitychange", () => {
    if (!document.hidden) save(null);
  });
  // The controls can be used before this script has loaded.
  if ([...form.querySelectorAll("input, select")].filter(isAnAnswer).some(differsFromThePage)) save(null);
  // A click leaves a cursor among an estimate's digits, and what is typed would join them.
  form.addEventListener("click", ({ target }) => {
    if (target.matches("input.estimate") && target.value === target.defaultValue) target.select();
  });
  form.addEventListener("input", ({ target }) => target.id === "search" && showFound());
  let isLeaving = false;
  form.addEventListener("submit", event => {
    if (isLeaving) return;
    event.preventDefault();
    typing = null;
    const button = event.submitter, { pasted, new_species: newSpecies } = form.elements;
    if (button?.value === "run") {
      if (typedIn.size) save(null);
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
    } else if (button?.value === "paste") {
      save(button, pasted);
    } else if (button?.value === "add" || document.activeElement === newSpecies) {
      save(null, newSpecies);
    } else {
      save(button);
    }
  });
}

// Show only the species whose names hold the text that is searched for.
function showFound() {
  const search = document.getElementById("search");
  if (!search) return;
  const wanted = search.value.trim().toLowerCase(), rows = [...document.querySelectorAll("table.species tbody")];
  for (const row of rows) {
    const cell = row.querySelector("td"), words = [...cell.querySelectorAll("small")].map(one => one.textContent);
    words.push(cell.querySelector("input.name").value, cell.querySelector("select").selectedOptions[0].text);
    row.hidden = !words.join(" ").toLowerCase().includes(wanted);
  }
  const shown = rows.filter(row => !row.hidden).length;
  document.getElementById("found").value = wanted && `${shown} of ${rows.length} shown. All will be screened.`;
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

document.documentElement.classList.add("has-script");
// The second click of a double click may fall on another button, once the page has changed.
addEventListener("click", event => {
  if (event.detail > 1 && event.target.closest("button, a")) event.preventDefault();
}, true);
for (const form of document.querySelectorAll("form.start")) {
  takeFiles(form, form).addEventListener("change", () => form.requestSubmit());
}
const study = document.getElementById("study"), running = document.getElementById("running");
if (study) saveAsYouGo(study);
if (running) followProgress(running).catch(() => { running.querySelector("label").textContent = CLOSED; });
// Another tab may have changed the study, so that this report is now out of date.
const standing = document.getElementById("standing");
if (standing) addEventListener("visibilitychange", async () => {
  if (document.hidden) return;
  const text = await fetch(location.href).then(response => response.text(), () => null);
  const now = new DOMParser().parseFromString(text, "text/html").getElementById("standing");
  if (text && now?.dataset.standing !== standing.dataset.standing) location.reload();
});
// A file that misses its place would otherwise replace the page.
for (const kind of ["dragover", "drop"]) {
  addEventListener(kind, event => event.dataTransfer.types.includes("Files") && event.preventDefault());
}
