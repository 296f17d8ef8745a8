// What the frame around the pages does by itself.
document.addEventListener("click", ({ target }) => {
  if (target.closest("#skip")) document.querySelector("main").focus();
  if (target.closest("#problem .dismiss")) dash_clientside.set_props("problem", { children: null });
  for (const menu of document.querySelectorAll("details.menu[open]"))
    if (target.isConnected && !menu.contains(target)) menu.open = false;
});

document.addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  for (const menu of document.querySelectorAll("details.options[open]")) {
    menu.open = false;
    menu.querySelector("summary").focus();
  }
});

new MutationObserver(() => {
  // Dash reaches a dropdown by keyboard through a field that it hides from screen readers, and gives uploads and sliders
  // no label.
  for (const button of document.querySelectorAll('button.dash-dropdown[tabindex="-1"]')) button.tabIndex = 0;
  for (const input of document.querySelectorAll("input[type=file]:not([aria-label])")) {
    input.setAttribute("aria-label", input.parentNode.textContent);
    if (input.parentNode.querySelector("button")) Object.assign(input, { tabIndex: -1, ariaHidden: "true" });
  }
  for (const thumb of document.querySelectorAll("[role=group][aria-label] [role=slider]:not([aria-label])"))
    thumb.setAttribute("aria-label", thumb.closest("[role=group][aria-label]").getAttribute("aria-label"));
  // It also calls its tick boxes a list of options, which hides what they are.
  for (const list of document.querySelectorAll(":is(.dash-checklist, .dash-radioitems)[role=listbox]")) list.role = "group";
  for (const label of document.querySelectorAll(":is(.dash-checklist, .dash-radioitems) label[aria-selected]"))
    for (const name of ["role", "aria-selected"]) label.removeAttribute(name);
  // Names the browser's tab after the page, so that several tabs can be told apart.
  const page = document.querySelector("#pages [aria-current]")?.textContent;
  const title = page ? `${page} · gridclock` : "gridclock";
  if (!document.body || document.title === title) return;
  document.title = title;
  window.scrollTo(0, 0);
}).observe(document.documentElement, { childList: true, subtree: true, attributeFilter: ["aria-current", "aria-selected"] });

// Where the server is gone, Dash says nothing, keeps the old figures under the new choice, and leaves a callback
// `running` for good. So this warns until the page is loaded again, and answers for the server that nothing changes.
{
  const { fetch } = window;
  window.fetch = (url, ...more) =>
    fetch(url, ...more).catch((error) => {
      if (!String(url).includes("_dash-update-component")) throw error;
      document.getElementById("unreachable").classList.add("shown");
      return new Response(null, { status: 204 });
    });
}

// An upload control drops a file that is too large without a word.
for (const kind of ["change", "drop"])
  document.addEventListener(
    kind,
    (event) => {
      const limit = event.target.closest?.("[data-most-bytes]");
      const files = [...((event.dataTransfer || event.target).files || [])];
      if (!limit || files.reduce((sum, file) => sum + file.size, 0) <= limit.dataset.mostBytes) return;
      event.preventDefault();
      event.stopPropagation();
      window.alert(limit.dataset.tooLarge);
    },
    true,
  );
