// What every part of the page uses. Users' text enters the page through textContent only.
const data = withListsUnpacked(JSON.parse(document.getElementById("data").textContent));
const byId = (id) => document.getElementById(id);
const isRtl = document.dir === "rtl";
const BLUE = "#2a6ea6", ORANGE = "#c8601a", INK = "#1b2630", MUTED = "#56626d";

// Undoes packing.py, in place.
function withListsUnpacked(value) {
  if (value === null || typeof value !== "object") return value;
  if (typeof value.packed !== "string" || typeof value.scale !== "number") {
    for (const key of Object.keys(value)) value[key] = withListsUnpacked(value[key]);
    return value;
  }
  // As DIGITS in story.py. A digit of the upper half says that the number goes on.
  const digits = Array.from({ length: 94 }, (_, at) => String.fromCharCode(33 + at)).join("").replace(/["\\<>&]/g, "");
  const base = Math.floor(digits.length / 2), numbers = [];
  let code = 0;
  for (const letter of value.packed) {
    const digit = digits.indexOf(letter);
    code = code * base + (digit % base);
    if (digit >= base) continue;
    // Zero stands for null, odd codes for 0, 1, 2 ... and even ones for -1, -2 ...
    const whole = code % 2 ? (code - 1) / 2 : -code / 2;
    numbers.push(code ? whole / value.scale : null);
    code = 0;
  }
  return numbers;
}

// An attribute "on..." adds a listener, and one that is null is left out.
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== null) node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}
const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const say = (key, values = {}) => data.text[key].replace(/\{(\w+)\}/g, (_, name) => values[name]);
const joined = (...parts) => parts.filter(Boolean).join(data.text.comma);

const numberFormats = [];
function number(value, decimals = 0, signed = false) {
  if (value === null || value === undefined) return data.text.no_figure;
  numberFormats[decimals] ??= new Intl.NumberFormat("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
  const plain = numberFormats[decimals].format(Math.abs(value));
  const { digits, decimal, group, mark } = data.number;
  const written = plain.replace(/./g, (char) => ({ ",": group, ".": decimal })[char] ?? digits[char]);
  if (!/[1-9]/.test(plain)) return written; // what is written as zero has no sign
  if (value < 0) return `${mark}−${written}`;
  return signed ? `${mark}+${written}` : written;
}

const ruler = html("canvas").getContext("2d");
function textWidth(text, size, weight = 400) {
  ruler.font = `${weight} ${size}px "Geodemog Sans", "Segoe UI", Tahoma, sans-serif`;
  return ruler.measureText(text).width;
}

// Lines no wider than `room`. A word is broken only if it is wider than `limit`.
function wrapText(text, room, widthOf, limit = Infinity) {
  const lines = [];
  for (const word of text.split(" ")) {
    if (lines.length && widthOf(`${lines.at(-1)} ${word}`) <= room) lines.push(`${lines.pop()} ${word}`);
    else if (widthOf(word) <= limit) lines.push(word);
    else [...word].forEach((letter, at) => {
      const fits = at > 0 && widthOf(lines.at(-1) + letter) <= limit;
      lines.push(fits ? lines.pop() + letter : letter);
    });
  }
  return lines;
}

// Our SVG is laid out left to right, so each text has to be given the page's direction.
const directed = (text) => (isRtl ? "\u202b" : "") + text;

// The page holds each region's outline ("r") once, and its inhabited patches ("p") if its maps show them.
const outlineOf = (region, kind = "r") => byId(kind + region)?.getAttribute("d") ?? "";
