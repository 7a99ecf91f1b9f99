// Follows the pointer over the sibling panels. The kernel supplies the text for the day.
const GAP = 14;

function render({ model, el }) {
  const crosshair = Object.assign(document.createElement("div"), { className: "rtw-crosshair" });
  const readout = Object.assign(document.createElement("div"), { className: "rtw-readout" });
  el.classList.add("rtw-hover");
  el.append(crosshair, readout);
  el.hidden = true;

  function choose(day) {
    el.hidden = day === null;
    if (day !== model.get("day")) {
      model.set("day", day);
      model.save_changes();
    }
  }

  let pointer = null;

  function follow(event) {
    pointer = event;
    const stack = el.closest(".rtw-panels");
    const plot = stack?.contains(event.target) && stack.querySelector(".plotarea_background");
    const area = plot && plot.getBoundingClientRect();
    if (!area || event.clientX < area.left || event.clientX >= area.right) {
      if (!el.hidden) choose(null);
      return;
    }
    const [first, last] = model.get("span");
    const dayWidth = area.width / (last - first + 1);
    const position = Math.floor((event.clientX - area.left) / dayWidth);
    choose(first + position);

    const frame = stack.getBoundingClientRect();
    const x = area.left - frame.left + (position + 0.5) * dayWidth;
    const fitsRight = x + GAP + readout.offsetWidth < frame.width;
    const lowest = frame.height - readout.offsetHeight;
    crosshair.style.left = `${x}px`;
    readout.style.left = `${fitsRight ? x + GAP : Math.max(x - GAP - readout.offsetWidth, 0)}px`;
    readout.style.top = `${Math.min(event.clientY - frame.top + GAP, lowest)}px`;
  }

  const refollow = () => pointer && follow(pointer);

  function write() {
    const rows = model.get("lines").map((text) =>
      Object.assign(document.createElement("div"), { textContent: text }));
    readout.replaceChildren(...rows);
    refollow(); // the readout has a new size
  }

  const listening = new AbortController();
  for (const type of ["pointermove", "pointerdown"]) {
    document.addEventListener(type, follow, { signal: listening.signal, passive: true });
  }
  document.addEventListener("click", (event) => {
    follow(event);
    if (!el.hidden) model.send({ clicked: model.get("day") });
  }, { signal: listening.signal });
  model.on("change:lines", write);
  model.on("change:span", refollow);
  return () => listening.abort();
}

export default { render };
