// What every form does by itself. See `dashboard/controls/forms.py`.
(() => {
  // A double click's second click would start the work again, or hit the button that has taken the first one's place.
  const ONCE = "button.primary, [data-form] button[id]:not(.dash-dropdown), .listing button, .progress button";
  document.addEventListener(
    "click",
    (event) => event.detail > 1 && event.target.closest(ONCE) && event.stopPropagation(),
    true,
  );

  document.addEventListener("keydown", ({ key, target, repeat, isComposing }) => {
    if (key !== "Enter" || repeat || isComposing || !target.matches("[data-form] .dash-input-container input")) return;
    if (target.closest(".form.drill")) return; // Such a row has a button of its own.
    const form = target.closest("[data-form]");
    const button = form.querySelector("button.primary") ?? [...form.querySelectorAll(":scope > button")].at(-1);
    setTimeout(() => button?.click());
  });

  // What is no field, such as an uploaded file, takes part through its data-value.
  const TICKED = "[type=checkbox], [type=radio]", FIELDS = `.dash-input-container input, ${TICKED}, button.dash-dropdown, [data-value]`;
  const state = (form) =>
    JSON.stringify([...form.querySelectorAll(FIELDS)].map((field) =>
      field.matches(TICKED) ? field.checked : field.matches("input") ? field.value.trim() : field.dataset.value ?? field.textContent,
    ));
  for (const kind of ["focusin", "pointerdown", "drop"])
    document.addEventListener(kind, ({ target }) => {
      const form = target.closest?.("[data-form]");
      if (form) form.untouched ??= state(form);
    }, true);

  function markChanged() {
    for (const form of document.querySelectorAll("[data-form]:has(> .changed)"))
      form.toggleAttribute("data-changed", Boolean(form.untouched) && form.untouched !== state(form));
  }

  function clearMistake(field) {
    field.removeAttribute("aria-invalid");
    field.removeAttribute("aria-describedby");
    document.getElementById("field-mistake")?.remove();
  }

  // An error that names its field is shown there. It stays in the alert, unseen, for screen readers.
  function placeMistake() {
    const alert = document.querySelector("#problem [data-field]:not([data-placed])");
    const field = alert && document.getElementById(alert.dataset.field);
    if (!field?.closest("label")) return;
    alert.dataset.placed = "true";
    document.querySelectorAll("[aria-invalid][aria-describedby=field-mistake]").forEach(clearMistake);
    const words = Object.assign(document.createElement("span"), { id: "field-mistake", ariaHidden: "true" });
    words.dataset.words = alert.firstChild.textContent; // Drawn by the style sheet, so that it is no part of the label.
    field.closest("label").append(words);
    field.setAttribute("aria-invalid", "true");
    field.setAttribute("aria-describedby", "field-mistake");
    field.closest("details")?.setAttribute("open", "");
    field.focus();
  }

  // A page is drawn anew when its work ends, or a choice on it changes. What was typed and not yet sent is put back.
  const unsent = new Map();
  const here = () => `${location.pathname} ${document.getElementById("in-hand")?.dataset.case}`;

  function putBack() {
    for (const [id, typed] of unsent) {
      const field = document.getElementById(id);
      if (!field || field === typed.field) continue;
      if (typed.where !== here()) unsent.delete(id);
      else {
        const form = field.closest("[data-form]");
        form.untouched ??= state(form);
        dash_clientside.set_props(id.startsWith("{") ? JSON.parse(id) : id, { value: typed.text });
        if (typed.field === lastFocused && document.activeElement === document.body) field.focus();
        typed.field = field;
      }
    }
  }
  let lastFocused = null;
  document.addEventListener("focusin", ({ target }) => (lastFocused = target));
  document.addEventListener("click", ({ target }) => {
    const form = target.closest("button:not(.dash-dropdown)")?.closest("[data-form]");
    for (const [id, { field }] of unsent) if (form?.contains(field) || target.closest("a[href]")) unsent.delete(id);
  });

  document.addEventListener("input", ({ target }) => {
    if (target.id && target.matches("[data-form] .dash-input-container input"))
      unsent.set(target.id, { field: target, text: target.value, where: here() });
    if (target.matches("[aria-describedby=field-mistake]")) clearMistake(target);
    markChanged();
  });
  new MutationObserver(() => (putBack(), placeMistake(), markChanged())).observe(document.documentElement, {
    childList: true,
    characterData: true,
    subtree: true,
  });
})();
