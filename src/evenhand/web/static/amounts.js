// Sliders that keep a total, beside the number fields, and a line that says what is left.

// The usual ways to write an amount. NaN leaves the rest to the server.
function amountOf(text) {
  let plain = text.normalize("NFKC").replace(/[\s'$€£¥₹₩円]/g, "").replace("−", "-");
  if (/^[\d.]+k$/i.test(plain)) return parseFloat(plain) * 1e3;
  if (/^-?[1-9]\d{0,2}(\.\d{3})+(,\d{1,2})?$|^-?\d+,\d{1,2}$/.test(plain)) {
    plain = plain.replaceAll(".", "").replace(",", ".");
  }
  const [, man = 0, sen = 0, rest] = plain.replaceAll(",", "").match(/^(?:(.+)万)?(?:(.+)千)?(.*)$/);
  return man * 1e4 + sen * 1e3 + Number(rest);
}

const tidy = (amount) => Math.round(amount * 1e4) / 1e4;
const sum = (amounts) => amounts.reduce((total, amount) => total + amount, 0);

// Give `moved` its new amount, and take the difference from the others. Those that the person has
// set, in `settled` from the oldest, stay as they are for as long as the rest can make up the total.
function spread(amounts, moved, amount, settled, total, step) {
  const kept = settled.filter((k) => k !== moved);
  const left = () => total - amount - sum(kept.map((k) => amounts[k]));
  while (kept.length && (kept.length === amounts.length - 1 || left() < 0)) kept.shift();
  const free = [...amounts.keys()].filter((k) => k !== moved && !kept.includes(k));
  if (!free.length) return [total];
  const weight = sum(free.map((k) => amounts[k]));
  const result = amounts.map((old, k) => (k === moved ? amount : old));
  let [exact, given] = [0, 0];
  for (const k of free) {
    exact += left() * (weight ? amounts[k] / weight : 1 / free.length);
    const upTo = k === free.at(-1) ? left() : Math.min(left(), Math.round(exact / step) * step);
    [result[k], given] = [upTo - given, upTo];
  }
  return result;
}

for (const group of document.querySelectorAll(".amounts[data-total]")) {
  const [total, unit] = [Number(group.dataset.total), Number(group.dataset.unit)];
  const step = unit * Math.max(1, Math.round(10 ** Math.floor(Math.log10(total / 101)) / unit));
  const fields = [...group.querySelectorAll(".number")];
  const output = group.querySelector("output");
  const amounts = () => fields.map((field) => amountOf(field.value));
  let settled = [];
  let start = null; // The amounts when the drag began, so that dragging back restores them.

  const sliders = fields.map((field, k) => {
    const slider = document.createElement("input");
    Object.assign(slider, { type: "range", min: 0, max: total, step });
    slider.ariaLabel = group.dataset.slider.replace("#", () => field.labels[0].textContent);
    field.after(slider);
    const settle = () => (settled = [...settled.filter((other) => other !== k), k]);
    field.addEventListener("input", settle);
    slider.addEventListener("change", () => (start = null));
    slider.addEventListener("input", () => {
      start ??= amounts().map((amount) => Math.max(0, amount || 0));
      const moved = spread(start, k, slider.valueAsNumber, settle(), total, step);
      fields.forEach((one, other) => (one.value = tidy(moved[other])));
    });
    return slider;
  });

  function show() {
    const now = amounts();
    sliders.forEach((slider, k) => (slider.value = now[k] || 0));
    const left = tidy(total - sum(now));
    const places = { minimumFractionDigits: left % 1 ? 2 : 0, maximumFractionDigits: 4 };
    const digits = Math.abs(left).toLocaleString("en", places);
    const state = left > 0 ? "left" : left < 0 ? "over" : "done";
    const amount = group.dataset.zero.replace("0", digits);
    output.className = state;
    output.textContent = Number.isNaN(left) ? "" : output.dataset[state].replace("#", () => amount);
  }
  group.addEventListener("input", show);
  show();
}
