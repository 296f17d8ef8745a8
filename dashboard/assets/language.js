// Keeps the language that the user chose, for a year.
document.addEventListener("click", ({ target }) => {
  if (target.id !== "language") return;
  document.cookie = `gridclock-language=${target.lang}; path=/; max-age=31536000; samesite=lax`;
  window.location.reload();
});
