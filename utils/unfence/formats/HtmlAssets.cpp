// The style sheet and the script of the HTML page. Neither holds any text from the input.
#include "utils/unfence/formats/Html.h"

namespace unfence {

Markup pageStyle() {
  return Markup().add(R"css(<style>
:root { color-scheme: light dark; --page: #fff; --card: #f6f8fa; --line: #d0d7de; --ink: #1f2328;
  --dim: #59636e; --green: #1a7f37; --blue: #0969da; --amber: #9a6700; --red: #cf222e;
  --violet: #8250df; --mono: 12px ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace }
@media (prefers-color-scheme: dark) {
  :root { --page: #0d1117; --card: #161b22; --line: #3d444d; --ink: #e6edf3; --dim: #9198a1;
    --green: #3fb950; --blue: #58a6ff; --amber: #d29922; --red: #f85149; --violet: #bc8cff } }
* { box-sizing: border-box }
body { margin: 0; padding: 16px 24px; background: var(--page); color: var(--ink);
  font: 14px/1.45 system-ui, sans-serif }
h1 { margin: 0 0 6px; font-size: 20px }
h2, h3 { margin: 0 0 6px; font-size: 14px; overflow-wrap: anywhere }
h3 { margin-top: 14px; padding-top: 12px; border-top: 1px solid var(--line) }
p, ul { margin: 4px 0 }
ul { padding: 0; list-style: none; font: var(--mono); line-height: 1.6 }
header, main { display: grid; grid-template-columns: minmax(0, 1fr) minmax(0, 1fr); gap: 24px;
  align-items: start }
header { margin-bottom: 14px }
@media (max-width: 1000px) { header, main { grid-template-columns: minmax(0, 1fr) } }
.dim { color: var(--dim) }
.verified, .weakened, .rf { color: var(--green) }
.kept, .sw { color: var(--blue) }
.inconclusive, .unexercised, .withheld, .mo { color: var(--amber) }
.violation, .unsupported, .race { color: var(--red) }
.strengthened { color: var(--violet) }
.pinned { color: var(--dim) }
.costs { width: 100%; border-spacing: 0; font-size: 13px }
.costs th, .costs td { padding: 0 8px 0 0; text-align: right; white-space: nowrap }
.costs th:first-child { text-align: left }
.costs tbody th { font-weight: normal }
.costs td:last-child { width: 60% }
.bar { height: 5px; margin: 1px 0; border-radius: 2px; background: var(--line) }
.bar + .bar { background: var(--green) }
.file, .panel { margin-bottom: 14px; border: 1px solid var(--line); border-radius: 6px }
.file h2 { padding: 6px 12px; border-bottom: 1px solid var(--line); background: var(--card) }
.line { display: flex; font: var(--mono); line-height: 18px }
.line > span { flex: none; width: 44px; padding-right: 10px; color: var(--dim); text-align: right;
  user-select: none }
.line code { font: inherit; white-space: pre-wrap; overflow-wrap: anywhere }
.line.marked { background: var(--card) }
.chip { display: inline-block; margin: 1px 0 1px 8px; padding: 0 8px; border: 1px solid;
  border-radius: 10px; font: 12px/18px system-ui, sans-serif; white-space: nowrap;
  background: color-mix(in srgb, currentColor 9%, transparent); user-select: none }
button.chip { cursor: pointer }
button.chip:hover, .chip[aria-pressed=true] { box-shadow: 0 0 0 2px }
.unexercised.chip, .withheld.chip { border-style: dashed }
.key { margin-bottom: 8px }
.key .chip:first-child { margin-left: 0 }
aside { position: sticky; top: 12px; max-height: calc(100vh - 24px); overflow: auto }
.panel { padding: 12px 16px }
.drawing { margin-top: 8px; overflow-x: auto }
.execution { display: block; font: var(--mono) }
.execution text { fill: var(--ink); white-space: pre }
.thread text, .step text:first-of-type { font-weight: bold }
.step text:last-of-type { fill: var(--dim) }
.thread path { stroke: var(--line); stroke-width: 2 }
.step rect { fill: var(--card); stroke: var(--line) }
.site rect { stroke: var(--violet); stroke-width: 2 }
.culprit rect { fill: color-mix(in srgb, var(--red) 9%, var(--page)); stroke: var(--red) }
.arrow { fill: none; stroke: currentColor; stroke-width: 1.6 }
marker path { fill: currentColor }
.arrow.rf { marker-end: url(#head-rf) }
.arrow.sw { marker-end: url(#head-sw); stroke-width: 3 }
.arrow.mo { marker-end: url(#head-mo); stroke-dasharray: 2 3 }
.arrow.race { marker-start: url(#head-race); marker-end: url(#head-race); stroke-dasharray: 6 3 }
.legend { font-size: 12px }
.legend span { margin-right: 12px; white-space: nowrap }
</style>
)css");
}

Markup pageScript() {
  return Markup().add(R"js(<script>
const panels = [...document.querySelectorAll(".panel")];
const chips = [...document.querySelectorAll("[data-panel]")];
function show(id) {
  for (const panel of panels) panel.hidden = panel.id !== id;
  for (const chip of chips) chip.setAttribute("aria-pressed", chip.dataset.panel === id);
}
for (const chip of chips)
  chip.addEventListener("click", () => {
    show(chip.dataset.panel);
    history.replaceState(null, "", "#" + chip.dataset.panel);
    document.querySelector("aside").scrollIntoView({block: "nearest"});
  });
const first = panels.find(panel => "#" + panel.id === location.hash) ||
  panels.find(panel => panel.querySelector(".execution")) || panels[0];
if (first) show(first.id);
</script>
)js");
}

} // namespace unfence
