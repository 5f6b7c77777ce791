// Conveniences only. The server checks every form, and every page works without this file.

// The usual ways to write an amount; NaN leaves the rest to the server.
function amountOf(text) {
  let plain = text.normalize("NFKC").replace(/[\s'$€£¥円]/g, "").replace("−", "-");
  if (/^-?\d{1,3}(\.\d{3})*,\d{1,2}$|^-?\d+,\d{1,2}$/.test(plain)) {
    plain = plain.replaceAll(".", "").replace(",", ".");
  }
  return Number(plain.replaceAll(",", ""));
}

for (const row of document.querySelectorAll(".bids")) {
  const inputs = [...row.querySelectorAll(".columns input")];
  const output = row.querySelector("output");
  const update = () => {
    const rest = inputs.reduce((left, input) => left - amountOf(input.value), Number(row.dataset.total));
    const left = Math.round(rest * 1e4) / 1e4;
    const amount = Math.abs(left).toLocaleString("en", { maximumFractionDigits: 4 });
    const state = left > 0 ? "left" : left < 0 ? "over" : "done";
    output.className = state;
    output.textContent = Number.isNaN(left) ? "" : output.dataset[state].replace("#", amount);
  };
  row.addEventListener("input", update);
  update();
}

for (const link of document.querySelectorAll(".link")) {
  const [input, button] = link.children;
  input.addEventListener("focus", () => input.select());
  button.hidden = !navigator.clipboard;
  button.addEventListener("click", async () => {
    await navigator.clipboard.writeText(input.value);
    button.textContent = button.dataset.copied;
  });
}

for (const form of document.querySelectorAll("[data-working]")) {
  const output = form.querySelector("output");
  form.addEventListener("submit", () => (output.textContent = form.dataset.working));
  addEventListener("pageshow", () => (output.textContent = ""));
}
