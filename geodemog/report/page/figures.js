// Printed figures: the narrow drawing on a phone, outlines filled in, and downloads.

// To keep the page light, a map only lists its regions, as steps from one to the next.
function fillOutlines(picture) {
  for (const path of picture.querySelectorAll("path[data-regions]")) {
    let region = 0;
    path.setAttribute("d", path.dataset.regions.split(",").map((step) => outlineOf((region += +step), path.dataset.kind)).join(""));
    path.removeAttribute("data-regions");
  }
}

// An SVG file that needs nothing from the page: with its own outlines, fonts and background.
function standalone(picture) {
  const copy = picture.cloneNode(true);
  fillOutlines(copy);
  for (const area of copy.querySelectorAll(".area")) area.remove();
  for (const use of copy.querySelectorAll("use")) {
    const { href, ...style } = Object.fromEntries([...use.attributes].map(({ name, value }) => [name, value]));
    use.replaceWith(svg("path", { ...style, d: byId(href.slice(1)).getAttribute("d") }));
  }
  const { width, height } = picture.viewBox.baseVal;
  fill(copy, { width, height }, []);
  copy.prepend(svg("style", {}, byId("fonts").textContent), svg("rect", { width, height, fill: "#fff" }));
  return new Blob([new XMLSerializer().serializeToString(copy)], { type: "image/svg+xml" });
}

async function asPng(drawing) {
  const image = html("img", { src: URL.createObjectURL(drawing) });
  await image.decode();
  const scale = 300 / 96;
  const canvas = html("canvas", { width: Math.round(image.width * scale), height: Math.round(image.height * scale) });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((done) => canvas.toBlob(done));
}

const narrowScreen = matchMedia("screen and (max-width: 520px)");
const whenSeen = new IntersectionObserver(
  (entries) => entries.forEach((entry) => entry.isIntersecting && fillOutlines(entry.target)),
  { rootMargin: "800px" },
);
addEventListener("beforeprint", () => fillOutlines(document));

for (const figure of document.querySelectorAll(".figure")) {
  const holder = figure.querySelector(".picture");
  const wide = holder.firstElementChild, narrow = figure.querySelector("template").content.firstElementChild;
  const show = (picture) => {
    if (holder.firstElementChild === picture) return;
    holder.replaceChildren(picture);
    fillOutlines(picture);
  };
  const fit = () => show(narrowScreen.matches ? narrow : wide);
  narrowScreen.addEventListener("change", fit);
  addEventListener("beforeprint", () => show(wide));
  addEventListener("afterprint", fit);
  fit();
  whenSeen.observe(holder);
  figure.querySelector(".downloads").hidden = false;
  for (const button of figure.querySelectorAll(".downloads button")) {
    button.addEventListener("click", async () => {
      const { format } = button.dataset;
      const file = format === "png" ? await asPng(standalone(wide)) : standalone(wide);
      html("a", { href: URL.createObjectURL(file), download: `${figure.dataset.name}.${format}` }).click();
    });
  }
}
