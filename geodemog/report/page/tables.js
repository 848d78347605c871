// Sorting by a column. Missing values go last in either direction.
const collator = new Intl.Collator(document.documentElement.lang, { numeric: true });

function compare(a, b, descending) {
  if (a === null || b === null) return (a === null) - (b === null);
  return (typeof a === "string" ? collator.compare(a, b) : a - b) * (descending ? -1 : 1);
}

for (const table of document.querySelectorAll("table.sortable")) {
  const headers = [...table.tHead.rows[0].cells], body = table.tBodies[0];
  headers.forEach((header, column) =>
    header.firstElementChild.addEventListener("click", () => {
      const isNumber = header.classList.contains("number"), order = header.getAttribute("aria-sort");
      const descending = order ? order === "ascending" : isNumber;
      const key = ({ cells }) => {
        const { textContent, dataset } = cells[column];
        if (!isNumber) return textContent;
        return dataset.value === "" ? null : +dataset.value;
      };
      headers.forEach((other) => other.removeAttribute("aria-sort"));
      header.setAttribute("aria-sort", descending ? "descending" : "ascending");
      body.append(...[...body.rows].sort((a, b) => compare(key(a), key(b), descending)));
    }),
  );
}
