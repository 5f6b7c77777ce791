// A set-up table grows as it is filled in, and takes a spreadsheet's cells wherever they are pasted.

for (const table of document.querySelectorAll(".setup table")) {
  const body = table.tBodies[0];
  const cellsOf = (row) => [...row.querySelectorAll("td > :not([type=hidden])")];

  function grow() {
    const row = body.lastElementChild.cloneNode(true);
    const count = body.rows.length;
    for (const field of row.querySelectorAll("[name]")) {
      field.id = field.name = field.name.replace(/\.\d+\./, `.${count}.`);
      field.ariaLabel &&= field.ariaLabel.replace(/\d+$/, count + 1);
      field.type === "checkbox" ? (field.checked = false) : (field.value = "");
      field.placeholder = "";
    }
    body.append(row);
  }
  const keepSpare = () => cellsOf(body.lastElementChild)[0].value && grow();

  body.addEventListener("input", keepSpare);
  body.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text").replace(/[\r\n]+$/, "");
    if (!/[\t\n]/.test(text)) return;
    event.preventDefault();
    const start = event.target.closest("tr");
    const column = cellsOf(start).indexOf(event.target);
    text.split(/\r?\n/).forEach((line, k) => {
      if (!body.rows[start.sectionRowIndex + k]) grow();
      const cells = cellsOf(body.rows[start.sectionRowIndex + k]).slice(column);
      const parts = line.split("\t").map((part) => part.trim());
      // A first and a last name may come as two cells.
      const isWord = "figured" in table.dataset && /^\D+$/.test(parts[1] ?? "");
      if (!column && (parts.length > cells.length || isWord)) parts.splice(0, 2, parts.slice(0, 2).join(" "));
      parts.slice(0, cells.length).forEach((part, j) => {
        if (cells[j].type === "checkbox") cells[j].checked = !/^(no|0|false|いいえ)?$/i.test(part);
        else cells[j].value = part;
        if (part && column + j > 1) table.closest(".setup").querySelector(".wider input").checked = true;
      });
    });
    keepSpare();
  });
}
for (const button of document.querySelectorAll("[value=more]")) button.hidden = true;
