// The folded menu. On a phone, one button opens it whole.
(() => {
  const phone = window.matchMedia("(max-width: 700px)");
  const questions = () => document.querySelectorAll("#pages details");

  function showWhole(open) {
    document.getElementById("menu")?.setAttribute("aria-expanded", open);
    for (const question of questions()) question.open = open;
  }

  window.addEventListener(
    "click",
    ({ target }) => {
      const button = target.closest("#menu"), summary = target.closest("#pages summary");
      if (button) showWhole(button.ariaExpanded !== "true");
      else if (!summary) showWhole(false);
      else if (!phone.matches) for (const question of questions()) if (question !== summary.parentNode) question.open = false;
    },
    true,
  );

  document.addEventListener("keydown", ({ key, target }) => {
    if (key !== "Escape" || !document.querySelector("#pages details[open]")) return;
    (phone.matches ? document.getElementById("menu") : target.closest("#pages details")?.firstChild)?.focus();
    showWhole(false);
  });
})();
