// Shows a bar's title at once, also on touch, and outlines the job's other bars.
const tooltip = document.getElementById("tooltip");

function hide() {
  tooltip.hidden = true;
  document.querySelectorAll(".same-job").forEach((bar) => bar.classList.remove("same-job"));
}

function show(event) {
  hide();
  const bar = event.target.closest(".hotspots rect");
  if (!bar) return;
  // The browser would show the title a second time.
  bar.dataset.text ??= bar.removeChild(bar.firstChild).textContent;
  tooltip.textContent = bar.dataset.text;
  tooltip.hidden = false;
  const room = document.documentElement.clientWidth - tooltip.offsetWidth - 8;
  const above = event.clientY - tooltip.offsetHeight - 12;
  tooltip.style.left = `${Math.max(8, Math.min(event.clientX + 12, room))}px`;
  tooltip.style.top = `${above > 0 ? above : event.clientY + 20}px`;
  for (const other of bar.parentNode.children) {
    if (other.dataset.job === bar.dataset.job) other.classList.add("same-job");
  }
}

document.addEventListener("pointermove", show);
document.addEventListener("pointerdown", show);
document.addEventListener("wheel", hide, { passive: true });
document.addEventListener("pointercancel", hide);
