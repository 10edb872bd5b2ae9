// Users' text enters the page only as text nodes, or in pictures that `draw` has escaped.

const [form, models, error, status, download, sentences] =
  ["form", "model", "error", "status", "download", "sentences"].map((id) => document.getElementById(id));

let running = new AbortController();

function element(name, ...children) {
  const made = document.createElement(name);
  made.append(...children);
  return made;
}

function counted(count, one, many) {
  return `${count} ${count === 1 ? one : many}`;
}

// A wide picture scrolls, so the keyboard must be able to reach it.
function picture(title, svg, number) {
  if (!svg) return [];
  const frame = element("div", new DOMParser().parseFromString(svg, "image/svg+xml").documentElement);
  frame.className = "picture";
  frame.tabIndex = 0;
  frame.setAttribute("role", "group");
  frame.setAttribute("aria-label", `${title} of sentence ${number}`);
  return [element("h3", title), frame];
}

function section(sentence, index) {
  const matches = sentence.matches.map(([start, end]) =>
    element("li", element("bdi", sentence.words.slice(start, end).join(" "))));
  return element(
    "section",
    element("h2", `${index + 1}. `, element("bdi", sentence.text)),
    ...(matches.length ? [element("h3", "Matches"), element("ul", ...matches)] : []),
    ...picture("Dependencies", sentence.dependencies, index + 1),
    ...picture("Constituents", sentence.constituents, index + 1),
  );
}

function show(result, hasPattern) {
  const counts = [counted(result.sentences.length, "sentence", "sentences")];
  if (hasPattern) {
    counts.push(counted(result.sentences.flatMap((each) => each.matches).length, "match", "matches"));
  }
  status.textContent = counts.join(", ");
  error.textContent = result.warnings.join("\n");
  sentences.replaceChildren(...result.sentences.map(section));
  URL.revokeObjectURL(download.href);
  download.href = URL.createObjectURL(new Blob([result.conllu], { type: "text/plain;charset=utf-8" }));
  download.hidden = false;
}

function fail(problem) {
  if (problem.name === "AbortError") return;
  error.textContent = problem.message;
  status.textContent = "";
  download.hidden = true;
  sentences.replaceChildren();
}

async function ask(path, options) {
  const response = await fetch(path, options).catch((problem) => {
    throw problem.name === "AbortError" ? problem : new Error("the server does not answer");
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  running.abort();
  running = new AbortController();
  status.textContent = "Parsing…";
  const body = new URLSearchParams(new FormData(form));
  ask("page", { method: "POST", body, signal: running.signal })
    .then((result) => show(result, body.get("pattern").trim() !== ""))
    .catch(fail);
});

form.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    form.requestSubmit();
  }
});

ask("models")
  .then((listed) => models.append(...Object.keys(listed.models).map(
    (name) => new Option(name, name, false, name === listed.default_model))))
  .catch(fail);
