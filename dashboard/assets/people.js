// Says so when the sign-in has expired. Dash would fail in silence, so it is told that nothing changes.
{
  const { fetch } = window;
  window.fetch = async (url, ...more) => {
    const response = await fetch(url, ...more);
    if (!String(url).includes("_dash-update-component")) return response;
    document.documentElement.classList.toggle("signed-out", response.status === 401);
    return response.status === 401 ? new Response(null, { status: 204 }) : response;
  };
}
