// Builds the page's elements. Text is only ever set as text, never as markup.

export const byId = (id) => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function fieldFor(name, { title, hint, choices, is_number }) {
  const input = choices.length
    ? make("select", { name }, ...["", ...choices].map((choice) => make("option", {}, choice)))
    : make("input", { name, inputMode: is_number ? "decimal" : "text", autocomplete: "off" });
  return make("label", {}, title, input, make("small", {}, hint));
}

export function showFacts(files, warnings = []) {
  const pair = ([name, fact]) => make("div", {}, make("dt", {}, name), make("dd", {}, fact));
  byId("facts").replaceChildren(
    ...files.flatMap(({ name, facts }) => [
      make("h2", {}, `What ${name} says`),
      make("dl", {}, ...Object.entries(facts).map(pair)),
    ]),
    ...warnings.map((warning) => make("p", { className: "quiet" }, warning)),
  );
}

export function showGrid([names, ...rows]) {
  const cell = (text, column, row) =>
    make("td", {}, make("input", { value: text, ariaLabel: `${names[column]}, row ${row + 2}` }));
  byId("grid").replaceChildren(
    make("tr", {}, ...names.map((name) => make("th", { scope: "col" }, name))),
    ...rows.map((texts, row) => make("tr", {}, ...texts.map((text, column) => cell(text, column, row)))),
  );
}

export function readGrid() {
  const textOf = (cell) => (cell.firstElementChild?.value ?? cell.textContent).trim();
  return [...byId("grid").rows].map((row) => [...row.cells].map(textOf));
}

export function showResult(job, layout) {
  const link = (name) => make("a", { className: "button", href: `${job.address}/${name}`, download: name }, name);
  byId("remark").textContent = job.remark ?? "";
  byId("warnings").replaceChildren(...job.warnings.map((warning) => make("li", {}, warning)));
  byId("caution-count").textContent = `${job.warnings.length} warning${job.warnings.length === 1 ? "" : "s"}`;
  byId("cautions").hidden = !job.warnings.length;
  // A report says on its first page whether it can be trusted. A table cannot.
  byId("cautions").open = !job.report;
  byId("downloads").replaceChildren("Download", ...job.downloads.map(link));
  byId("command").textContent = job.command;
  byId("layout").textContent = layout;
  byId("report").hidden = !job.report;
  byId("report").src = job.report ? `${job.address}/${job.report}` : "about:blank";
  byId("result").hidden = false;
  byId("result-title").focus();
}
