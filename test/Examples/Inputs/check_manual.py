"""Holds the manual and the tools together."""

import re
import subprocess
import sys
from pathlib import Path

root = Path(sys.argv[1])
pages = {path: path.read_text() for path in [root / "README.md", *root.glob("docs/**/*.md")]}
written = {path: text for path, text in pages.items() if path.parent.name != "reference"}
manual = "\n".join(written.values())
FLAG = r"(?<![\w-])--[a-z][a-z0-9-]*"
# Of other programs, in the manual's commands.
FOREIGN = {"build", "config", "corpus", "install", "map-by", "oversubscribe", "param", "params"}
FOREIGN |= {"prefix", "preset", "seeds"}
faults = []


def get_help(tool):
    return subprocess.check_output([f"chem-{tool}", "--help"], text=True)


flags = set()
for tool in "translate", "run", "bench":
    own = get_help(tool).partition("Generic Options")[0]
    flags |= set(re.findall(FLAG, own))
    faults += [
        f"the value '{value}' of chem-{tool} is on no page"
        for value in re.findall(r"(?m)^ +=(\S+)", own)
        if not re.search(rf"[`=]{value}`", manual)
    ]
named = set(re.findall(FLAG, manual))
faults += [f"{flag} is on no page" for flag in flags - named]
known = flags | set(re.findall(FLAG, get_help("opt"))) | {f"--{name}" for name in FOREIGN}
faults += [f"no tool has {flag}" for flag in named - known]


def list_anchors(text):
    headings = re.findall(r"(?m)^#+ (.*)", re.sub(r"(?s)```.*?```", "", text))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


reached = set()
for page, text in written.items():
    for link in re.findall(r"\]\(([^) ]+)\)", text):
        file, _, anchor = link.partition("#")
        target = (page.parent / file).resolve() if file else page
        reached.add(target)
        if not target.exists() or (anchor and anchor not in list_anchors(pages[target])):
            faults.append(f"{page.name} links to {link}")
    # The recipes name the files of other models.
    ours = (
        "examples|test|tools"
        if page.parent.name == "hosts"
        else r"examples|test|tools|lib|include|dialects|docs|\.\."
    )
    for path in re.findall(rf"`((?:{ours})/[\w./-]+)`", text):
        if not (root / path).resolve().is_relative_to(root) or not (root / path).exists():
            faults.append(f"{page.name} names {path}")
faults += [f"nothing links to {page.name}" for page in pages.keys() - reached]

help_page = pages[root / "docs/troubleshooting.md"]
contract = (root / "include/chem/Solver/Contract.def").read_text()
for status in re.findall(r"(?m)^CHEM_STATUS\((\w+)", contract):
    if f"| `{status}` |" not in help_page:
        faults.append(f"the status {status} has no cure")
source = re.sub(r'"\s+"', "", "".join(path.read_text() for path in root.glob("lib/**/*.cpp")))
messages = re.findall(r"(?m)^\| `([^`]+)` \|", help_page.partition("## Messages")[2])
assert messages
faults += [f"no tool says '{message}'" for message in messages if message not in source]
sys.exit("\n".join(sorted(faults)) or 0)
