// What every part of the page uses. Users' text enters the page through textContent only.
const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const isRtl = document.dir === "rtl";
const BLUE = "#2a6ea6", ORANGE = "#c8601a", INK = "#1b2630", MUTED = "#56626d";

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
  const sign = !/[1-9]/.test(plain) ? "" : value < 0 ? "−" : signed ? "+" : "";
  return (sign && mark + sign) + plain.replace(/./g, (c) => (c === "," ? group : c === "." ? decimal : digits[c]));
}

const outlineOf = (region) => byId(`r${region}`)?.getAttribute("d") ?? "";
