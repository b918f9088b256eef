const [count, shown, more] = ["count", "shown", "more"].map((id) => document.getElementById(id));
const { size, rows, blocks } = JSON.parse(document.getElementById("data").textContent);
const AT_ONCE = 20;
const unpacked = new Map();
let chosen;

async function section(place) {
  const block = Math.floor(place / size);
  if (!unpacked.has(block)) {
    const bytes = Uint8Array.from(atob(blocks[block]), (character) => character.charCodeAt(0));
    unpacked.set(block, new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json());
  }
  return (await unpacked.get(block))[place % size];
}

async function showMore() {
  const [own, done] = [chosen, shown.childElementCount];
  const sections = await Promise.all(own.places.slice(done, done + AT_ONCE).map(section));
  if (own !== chosen || done !== shown.childElementCount) return; // another click came first
  shown.insertAdjacentHTML("beforeend", sections.join(""));
  count.value = `${own.name}: ${shown.childElementCount} of ${own.places.length.toLocaleString("en")} shown`;
  more.hidden = shown.childElementCount === own.places.length;
}

document.querySelector("nav").addEventListener("click", (event) => {
  const row = event.target.closest("tr");
  const button = row?.querySelector("button");
  if (!button) return;
  document.querySelector("[aria-current]")?.removeAttribute("aria-current");
  row.setAttribute("aria-current", "true");
  chosen = { name: button.textContent, places: rows[button.dataset.row] };
  shown.replaceChildren();
  showMore();
});
more.addEventListener("click", showMore);
