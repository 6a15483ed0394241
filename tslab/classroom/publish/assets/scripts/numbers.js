// How many digits a number is shown with, as in core/notation.py.

const P_LEVELS = [0.001, 0.005, 0.01, 0.02, 0.025, 0.05, 0.1];

export const withMinus = (text) => text.replaceAll("-", "−");
const needsExponent = (value) => value !== 0 && !(Math.abs(value) >= 1e-6 && Math.abs(value) < 1e15);

// 12.5 has 1 decimal, and 1200 has -2.
export function decimalsIn(number) {
  const [digits, power] = Math.abs(number).toExponential().split("e");
  return digits.replace(".", "").length - 1 - power;
}

export function decimalsFor(value) {
  const size = Math.abs(value);
  if (size >= 1000) return size < 1e9 ? 2 : 0;
  return size >= 0.01 || !(size > 0) ? 4 : 3 - Math.floor(Math.log10(size));
}

// A final 5 goes up, whatever noise binary fractions add.
export function fixed(value, decimals) {
  const shown = Number(value.toExponential(25).split("e")[1]) + 1 + decimals;
  const precision = Math.min(Math.max(11, shown + 3), 15);
  const [digits, power] = Math.abs(value)
    .toExponential(precision - 1)
    .split("e");
  const shift = Number(power) - (precision - 1) + decimals;
  const whole = BigInt(digits.replace(".", ""));
  const unit = 10n ** BigInt(Math.abs(shift));
  const units = shift >= 0 ? whole * unit : (whole + unit / 2n) / unit;
  const text = String(units).padStart(decimals + 1, "0");
  return (value < 0 && units ? "-" : "") + (decimals ? `${text.slice(0, -decimals)}.${text.slice(-decimals)}` : text);
}

export function formatNumber(value, extra = 0) {
  if (typeof value === "string" || !Number.isFinite(value)) return String(value);
  if (needsExponent(value)) return value.toExponential(4 + extra).replace(/\.?0*e\+?/, "e");
  const text = fixed(value, decimalsFor(value) + extra);
  return text.includes(".") ? text.replace(/\.?0*$/, "") : text;
}

export function formatColumn(values) {
  const known = values.filter(Number.isFinite);
  const size = Math.max(0, ...known.map(Math.abs));
  const endsAt = (places) => known.every((v) => Math.abs(Number(v.toFixed(places)) - v) <= 1e-13 * size);
  let decimals = decimalsFor(size);
  while (decimals && !needsExponent(size) && endsAt(decimals - 1)) decimals--;
  const write = (v) => (needsExponent(size) || !Number.isFinite(v) ? formatNumber(v) : fixed(v, decimals));
  return values.map((value) => (Number.isNaN(value) ? "" : write(value)));
}

// A p-value is never rounded onto a level that it is judged against.
export function formatPValue(p) {
  if (Number.isNaN(p)) return "";
  if (p < 0.0001) return "&lt;&nbsp;0.0001";
  let decimals = 4;
  while (decimals < 12 && !P_LEVELS.includes(p) && P_LEVELS.includes(Number(fixed(p, decimals)))) decimals++;
  return fixed(p, decimals);
}

// What a student typed, with a decimal point or a decimal comma. NaN if it is no number.
export function readNumber(typed) {
  const text = typed.trim().replace(/\s*%$/, "").replaceAll("−", "-");
  const number = /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i.test(text) ? Number(text.replace(",", ".")) : NaN;
  return Number.isFinite(number) ? number : NaN;
}
