// What every script uses. A page gets its scripts joined into one, so names are unique across the files.

export const all = (root, selector) => [...root.querySelectorAll(selector)];
export const range = (first, last) => Array.from({ length: Math.max(0, last - first + 1) }, (_, k) => first + k);
export const unique = (items) => [...new Set(items)];
export const escaped = (text) => String(text).replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);

// Each sentence is whole, and is written out in its call, where pages.py finds it to embed its translation.
export const say = (sentence, values = {}) =>
  (globalThis.translations?.[sentence] ?? sentence).replace(/\{(\w+)\}/g, (_, name) => values[name]);
export const say_count = (one, many, count, values = {}) => say(count === 1 ? one : many, { count, ...values });

export function make(markup) {
  const holder = document.createElement("template");
  holder.innerHTML = markup;
  return holder.content.firstElementChild;
}

export function notice(tone, lead, text) {
  return `<p class="notice ${tone}"><b>${escaped(lead)}</b> ${escaped(text)}</p>`;
}

export const bytesOf = (base64) => Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));

// Reads what packing.py wrote, and keeps it as `element.unpacked`.
export async function unpack(element) {
  if (element.unpacked) return element.unpacked;
  const stream = new Response(bytesOf(element.dataset.packed)).body.pipeThrough(new DecompressionStream("deflate"));
  const parts = [];
  const shared = (_, value) => (value?.["@"] === undefined ? value : parts[value["@"]]);
  for (const line of (await new Response(stream).text()).split("\n")) {
    parts.push(JSON.parse(line, line.includes('"@"') ? shared : undefined));
  }
  element.unpacked ??= parts.at(-1);
  return element.unpacked;
}

export function download(name, contents, type) {
  const link = document.createElement("a");
  link.download = name;
  link.href = URL.createObjectURL(new Blob([contents], { type }));
  link.click();
}
