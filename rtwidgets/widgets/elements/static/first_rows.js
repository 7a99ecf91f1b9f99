// A file's first rows. Above each column is a menu of its roles, and any values to tick.
function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function render({ model, el }) {
  el.classList.add("rtw-first-rows");
  const table = add(el, "table");

  function addControls(cell, { title, role, offers, ticks }) {
    const menu = add(cell, "select", { ariaLabel: `Role of ${title}`, disabled: !offers.length });
    for (const caption of [role, ...offers]) menu.add(new Option(caption));
    menu.onchange = () => model.send({ title, role: menu.value });
    const list = add(cell, "div", { className: "rtw-values" });
    const boxes = ticks.map(([value, checked]) => {
      const label = add(list, "label", { title: value });
      const ariaLabel = `${title}: ${value || "(empty)"}`;
      const box = add(label, "input", { type: "checkbox", value, checked, ariaLabel });
      label.append(value || "(empty)");
      return box;
    });
    list.onchange = () =>
      model.send({ title, ticked: boxes.filter((box) => box.checked).map((box) => box.value) });
  }

  function draw() {
    const focused = el.contains(document.activeElement) && document.activeElement.ariaLabel;
    table.replaceChildren();
    const head = table.createTHead();
    const [menus, titles, body] = [head.insertRow(), head.insertRow(), table.createTBody()];
    for (const column of model.get("columns")) {
      const className = `${column.is_used ? "rtw-used" : ""} ${column.is_marked ? "rtw-marked" : ""}`;
      addControls(add(menus, "td", { className }), column);
      add(titles, "th", { className, scope: "col", textContent: column.title, title: column.title });
      column.cells.forEach((text, at) =>
        add(body.rows[at] ?? body.insertRow(), "td", { className, textContent: text ?? "•••" }));
    }
    [...el.querySelectorAll("select, input")].find((each) => each.ariaLabel === focused)?.focus();
  }

  model.on("change:columns msg:custom", draw);
  draw();
}

export default { render };
