// Builds elements. Text only ever becomes text nodes, so names and notes cannot turn into markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child !== null && child !== false));
  return made;
}

// `label` tells buttons with the same text apart, for screen readers and for keeping the focus.
export function button(text, onclick, label = text) {
  const made = element("button", { type: "button", onclick }, text);
  made.setAttribute("aria-label", label);
  return made;
}

export function table(headings, rows) {
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const body = element("tbody", {}, ...rows.map((cells) => line("td", cells)));
  return element("table", {}, element("thead", {}, line("th", headings)), body);
}

// A live update must not take the keyboard's place away.
export function refill(parent, ...children) {
  const label = parent.contains(document.activeElement) && document.activeElement.getAttribute("aria-label");
  parent.replaceChildren(...children);
  if (label) [...parent.querySelectorAll("button")].find((it) => it.getAttribute("aria-label") === label)?.focus();
}

export function say(text, ...actions) {
  const box = byId("message");
  box.replaceChildren(element("span", {}, text), ...actions, button("×", () => box.replaceChildren(), "Dismiss"));
}

// An event handler that reports its failure to the person.
export const reporting = (action) => async (event) => {
  event?.preventDefault();
  try {
    await action();
  } catch (error) {
    say(error.message);
  }
};
