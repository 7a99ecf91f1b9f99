// Follows the pointer, or the arrow keys, over the sibling panels. The kernel supplies the text.
const GAP = 14;
const STEPS = { ArrowLeft: -1, ArrowRight: 1, PageUp: -7, PageDown: 7, Home: -1e9, End: 1e9 };
const ZOOMS = { "+": 0.5, "=": 0.5, "-": 2 };

function render({ model, el }) {
  const part = (className) => Object.assign(document.createElement("div"), { className });
  const [marker, crosshair, readout] = ["rtw-marker", "rtw-crosshair", "rtw-readout"].map(part);
  const hint = part("rtw-keys");
  hint.textContent = `← → and Page Up or Down move by day and week${model.get("zooms") ? "; + and − zoom" : ""}`;
  marker.append(crosshair, readout);
  marker.hidden = true;
  el.append(marker, hint);
  el.classList.add("rtw-hover");
  Object.assign(el, { tabIndex: 0, role: "application", ariaLabel: `Read the charts. ${hint.textContent}` });

  const stack = () => el.closest(".rtw-panels");
  const plotArea = () => stack()?.querySelector(".plotarea_background")?.getBoundingClientRect();
  let day = null;
  let pointerY = null;

  function choose(chosen) {
    day = chosen;
    marker.hidden = day === null;
    if (day !== model.get("day")) {
      model.set("day", day);
      model.save_changes();
    }
    place();
  }

  function place() {
    if (day === null) return;
    const [first, last] = model.get("span");
    const [area, frame] = [plotArea(), stack().getBoundingClientRect()];
    const x = area.left - frame.left + ((day - first + 0.5) * area.width) / (last - first + 1);
    readout.style.maxWidth = `${frame.width}px`; // on a phone, a grey day's reason must wrap
    const fitsRight = x + GAP + readout.offsetWidth < frame.width;
    const y = (pointerY ?? area.top) - frame.top + GAP;
    crosshair.style.left = `${x}px`;
    readout.style.left = `${fitsRight ? x + GAP : Math.max(x - GAP - readout.offsetWidth, 0)}px`;
    readout.style.top = `${Math.min(y, frame.height - readout.offsetHeight)}px`;
  }

  function follow(event) {
    const area = stack()?.contains(event.target) && plotArea();
    if (area && event.clientX >= area.left && event.clientX < area.right) {
      const [first, last] = model.get("span");
      pointerY = event.clientY;
      readout.ariaLive = "off";
      choose(first + Math.floor(((event.clientX - area.left) * (last - first + 1)) / area.width));
    } else if (pointerY !== null) {
      pointerY = null;
      choose(null);
    }
  }

  function step(days) {
    const [first, last] = model.get("span");
    pointerY = null;
    readout.ariaLive = "polite";
    choose(Math.min(Math.max((day ?? Math.round((first + last) / 2)) + days, first), last));
  }

  el.onfocus = () => step(0);
  el.onblur = () => choose(null);
  el.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const zooms = event.key in ZOOMS && model.get("zooms");
    if (!(event.key in STEPS || zooms || event.key === "Enter")) return;
    step(STEPS[event.key] ?? 0);
    if (zooms) model.send({ day, zoom: ZOOMS[event.key] });
    if (event.key === "Enter") model.send({ day });
    event.preventDefault();
    event.stopPropagation();
  };

  const listening = new AbortController();
  for (const type of ["pointermove", "pointerdown"]) {
    document.addEventListener(type, follow, { signal: listening.signal, passive: true });
  }
  document.addEventListener("click", (event) => {
    follow(event);
    if (pointerY !== null) model.send({ day });
  }, { signal: listening.signal });
  model.on("change:lines", () => {
    readout.replaceChildren(...model.get("lines").map((text) =>
      Object.assign(document.createElement("div"), { textContent: text })));
    place(); // the readout has a new size
  });
  model.on("change:span", () => (document.activeElement === el ? step(0) : choose(null)));
  return () => listening.abort();
}

export default { render };
