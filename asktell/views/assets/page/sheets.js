// Sheets: one to fill in for the designs that wait, and a filled one, which is shown before anything is stored.

import {
  button,
  byId,
  closeDialog,
  div,
  element,
  paragraphs,
  reporting,
  say,
  showDialog,
  span,
  tick,
} from "./elements.js";
import { call, download } from "./server.js";
import { emit, on, study } from "./study.js";

const MOST_BYTES = 6e6; // as base64, that is just within what the server takes
const SWITCHES = {
  partial: "Rows may have gaps",
  skip_bad_rows: "Leave out the rows with errors",
  replace: "Replace earlier results",
  outside: "Ignore the ids",
  blank_formulas: "Formulas without a value are empty",
};
const CHOICES = {
  decimal: ["Decimal mark", { ".": "point", ",": "comma" }],
  pass_value: ["Passed is written", { 1: "1", 0: "0" }],
  percent: ["2% means", { number: "2", share: "0.02" }],
  feasible_column: ["The feasible column", { verdict: "is my verdict", computed: "was computed" }],
};

function offerSheet() {
  const get = (format, decimal) => () =>
    download(`${study.problem.title}-sheet.${format}`, "page/sheet", { format, decimal }).then(closeDialog);
  const kinds = [
    button("Excel", get("xlsx"), undefined, "main"),
    button("CSV", get("csv")),
    button("CSV with decimal commas", get("csv", ",")),
  ];
  showDialog(
    "Download a sheet",
    element("p", {}, "It has a row for each design that waits. Fill in the results, and upload it."),
    div("tools", kinds),
  );
}

const base64 = (file) =>
  new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), { onerror: () => reject(reader.error) });
    reader.onload = () => resolve(reader.result.split(",").at(-1));
    reader.readAsDataURL(file);
  });

async function preview(upload, open = false) {
  const view = await call("page/upload", upload);
  const again = (change) => reporting(() => preview({ ...upload, ...change }, true))();
  const chooser = (title, options, value, change) => {
    const select = element(
      "select",
      { ariaLabel: title },
      options.map(([key, text]) => new Option(text, key)),
    );
    Object.assign(select, { value: value ?? "", onchange: () => again(change(select.value || null)) });
    return element("label", {}, span("quiet small", title), select);
  };
  const typed = (title, key) => {
    const input = element("input", {
      value: upload[key] ?? "",
      placeholder: "automatic",
      ariaLabel: title,
      onchange: () => again({ [key]: input.value.trim() || null }),
    });
    return element("label", {}, span("quiet small", title), input);
  };
  const mapped = new Map(upload.columns);
  const names = [["", "ignore it"], ...view.names.map((name) => [name, name])];
  const mapping = [...new Set([...mapped.keys(), ...view.ignored])]
    .sort()
    .map((title) =>
      chooser(`Column ${title}`, names, mapped.get(title), (name) => ({
        columns: [...mapped.set(title, name)].filter(([, it]) => it),
      })),
    );
  const options = element(
    "details",
    { open: open || view.errors.length > 0 },
    element("summary", {}, "How to read it"),
    div(
      "ticks column",
      Object.entries(SWITCHES).map(([key, text]) => tick(text, upload[key] ?? false, (on) => again({ [key]: on }))),
    ),
    div(
      "fields",
      Object.entries(CHOICES).map(([key, [title, values]]) =>
        chooser(title, [["", "automatic"], ...Object.entries(values)], upload[key], (value) => ({ [key]: value })),
      ),
      typed("Worksheet", "worksheet"),
      typed("Encoding", "encoding"),
    ),
  );
  const store = async () => {
    const { errors, summary } = await call("page/upload", { ...upload, store: true });
    if (errors.length) return preview(upload);
    closeDialog();
    say(summary[0]);
    await emit("changed");
  };
  showDialog(
    `Preview of ${upload.name}`,
    element("div", { className: "faults", role: "alert" }, paragraphs(view.errors)),
    div("", paragraphs(view.summary)),
    div("warning", paragraphs(view.warnings)),
    mapping.length > 0 && div("fields", mapping),
    options,
    view.storable &&
      button(view.surprising ? "Store it: these values are right" : "Store it", store, undefined, "main"),
  );
}

on("work", () => (byId("get-sheet").disabled = !study.work.waiting.length));
byId("get-sheet").onclick = offerSheet;
byId("send-sheet").onclick = () => byId("sheet-file").click();
byId("sheet-file").onchange = reporting(async ({ target }) => {
  const [file] = target.files;
  if (!file) return;
  const data = file.size <= MOST_BYTES && (await base64(file));
  target.value = ""; // so that the same file can be sent again once it is mended
  if (data === false)
    throw new Error(`${file.name} is over the page's limit of 6 MB. Split it, or use “asktell tell --file”.`);
  await preview({ name: file.name, data, columns: [] });
});
