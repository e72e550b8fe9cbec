// It runs before the page is drawn, so that a reload at night never flashes white.
{
  let night = matchMedia("(prefers-color-scheme: dark)").matches;
  try {
    night = JSON.parse(localStorage.getItem("night")) ?? night;
  } catch {
    // this browser stores nothing
  }
  document.documentElement.classList.toggle("night", night);
}
