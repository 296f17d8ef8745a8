// What the frame around the pages does by itself.
document.addEventListener("click", ({ target }) => {
  if (target.closest("#skip")) document.querySelector("main").focus();
  if (target.closest("#problem .dismiss")) dash_clientside.set_props("problem", { children: null });
  for (const menu of document.querySelectorAll("details.options[open]"))
    if (target.isConnected && !menu.contains(target)) menu.open = false;
});

document.addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  for (const menu of document.querySelectorAll("details.options[open]")) {
    menu.open = false;
    menu.querySelector("summary").focus();
  }
});

// Names the browser's tab after the page, so that several tabs can be told apart.
new MutationObserver(() => {
  const page = document.querySelector("#pages [aria-current]")?.textContent;
  const title = page ? `${page} · gridclock` : "gridclock";
  if (document.body && document.title !== title) document.title = title;
}).observe(document.documentElement, { childList: true, subtree: true, attributeFilter: ["aria-current"] });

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
