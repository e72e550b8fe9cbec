// It runs before the page is drawn, so that a reload at night never flashes white.
{
  const chosen = localStorage.getItem("night");
  const night = chosen === null ? matchMedia("(prefers-color-scheme: dark)").matches : chosen === "true";
  document.documentElement.classList.toggle("night", night);
}
