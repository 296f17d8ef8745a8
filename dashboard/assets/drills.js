// Enter in a field of a drill's form presses the first button of its row.
document.addEventListener("keydown", ({ key, target }) => {
  if (key !== "Enter" || !target.matches(".form.drill > label input")) return;
  setTimeout(() => target.closest(".form").querySelector(":scope > button").click());
});

window.dash_clientside = Object.assign(window.dash_clientside || {}, {
  drills: {
    sameDate: (day, month, played) => Number(day) === played[0] && Number(month) === played[1],
    // So that a script which the page reopened by itself can be sent to a colleague too.
    keepInAddress([, script]) {
      dash_clientside.gridclock.keepInUrl([script], [{ page: "drills", param: "script" }]);
      return true;
    },
  },
});
