// Building and updating elements. Strings only ever become text nodes and attribute values.

/**
 * @template {Element} [T=HTMLElement]
 * @param {string} id
 * @param {new () => T} [type]
 * @returns {T}
 */
export function byId(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof (type ?? HTMLElement))) throw new Error(`the page lacks #${id}`);
  return /** @type {T} */ (/** @type {Element} */ (found));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
export function make(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** @param {string} label @param {() => void} action */
export function removeButton(label, action) {
  const button = make("button", { type: "button", class: "remove", "aria-label": label, title: label }, "×");
  button.addEventListener("click", action);
  return button;
}

/** Leaves equal text alone, and so a user's selection too. @param {Element} element @param {string} text */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** @param {HTMLElement} form @param {() => void} action */
export function onSubmit(form, action) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    action();
  });
}

/** Runs `work`, and shows in `place` why it failed. @param {Element} place @param {() => Promise<unknown>} work */
export async function attempt(place, work) {
  setText(place, "");
  try {
    await work();
    return true;
  } catch (error) {
    setText(place, error instanceof Error ? error.message : String(error));
    return false;
  }
}

/** Whether `text`, in lower case, holds every word of `query`. @param {string} text @param {string} query */
export function matches(text, query) {
  return query.toLowerCase().split(/\s+/).every((word) => text.includes(word));
}

export const grouped = new Intl.NumberFormat("en").format;
export const compact = new Intl.NumberFormat("en", { notation: "compact" }).format;

/** @param {HTMLElement} list @param {Element | null} option */
export function markSelected(list, option) {
  list.querySelector("[aria-selected=true]")?.removeAttribute("aria-selected");
  option?.setAttribute("aria-selected", "true");
  list.setAttribute("aria-activedescendant", option?.id ?? "");
}

/**
 * Makes `list` one tab stop whose options are chosen by pointer, arrow keys, Home and End.
 * @param {HTMLElement} list
 * @param {(option: HTMLElement) => void} choose
 */
export function listbox(list, choose) {
  /** @param {Element | null | undefined} option */
  const select = (option) => {
    if (!(option instanceof HTMLElement)) return;
    markSelected(list, option);
    option.scrollIntoView({ block: "nearest", inline: "nearest" });
    choose(option);
  };
  // Not on click: a busy list moves between press and release.
  list.addEventListener("mousedown", ({ target }) => target instanceof Element && select(target.closest("[role=option]")));
  list.addEventListener("keydown", (event) => {
    const options = [...list.querySelectorAll("[role=option]:not([hidden])")];
    const at = options.findIndex((option) => option.hasAttribute("aria-selected"));
    const [back, on] = [Math.max(at - 1, 0), at + 1];
    const to = { ArrowUp: back, ArrowLeft: back, ArrowDown: on, ArrowRight: on, Home: 0, End: options.length - 1 }[event.key];
    if (to === undefined || event.altKey) return;
    event.preventDefault();
    select(options[to]);
  });
}
