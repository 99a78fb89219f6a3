"""browse.py PAGE FOLDER: clicks each mark of a report in headless Chromium, and prints the result."""

import html
import os
import pathlib
import re
import subprocess
import sys

PROBE = """<script>
const lines = ["title " + document.title, "scripts " + (document.scripts.length - 1),
               "images " + document.images.length];
for (const line of document.querySelectorAll(".line.marked code"))
  lines.push("source " + line.textContent);
for (const chip of document.querySelectorAll("button")) {
  chip.click();
  const shown = [...document.querySelectorAll(".panel")].filter(panel => panel.offsetHeight > 0);
  const all = selector => shown.flatMap(panel => [...panel.querySelectorAll(selector)]);
  lines.push(`click ${chip.textContent}: ${shown.length} panel`,
             ...all("h3").map(heading => "why " + heading.textContent),
             ...all(".thread").map(thread => "column " + thread.textContent),
             ...all(".arrow").filter(path => path.getTotalLength() > 0).map(path => path.classList));
}
for (const row of document.querySelectorAll(".costs tbody tr"))
  lines.push("cost " + [...row.cells].map(cell => cell.textContent).join(" "));
document.body.appendChild(document.createElement("output")).textContent = lines.join("\\n");
</script>"""

page, folder = pathlib.Path(sys.argv[1]), pathlib.Path(sys.argv[2]).resolve()
probed = folder / "probed.html"
probed.write_bytes(page.read_bytes() + PROBE.encode())
command = ["chromium", "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
           "--disable-background-networking", "--disable-component-update", "--disable-sync",
           f"--user-data-dir={folder / 'profile'}", "--dump-dom", probed.as_uri()]
if os.geteuid() == 0:
    command.append("--no-sandbox")
document = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.decode()
result = re.search("<output>(.*)</output>", document, re.DOTALL)
assert result, document
sys.stdout.buffer.write(html.unescape(result.group(1)).encode())
