"""The page around the sections: one file with its styles and scripts inside, which may fetch nothing."""

import base64
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path

from markupsafe import Markup

from sim.record.folder import write_whole
from sim.report.blocks import badge, join

PAGE = Markup("""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{title} · Volery</title>
<style>{style}</style>
</head>
<body>
<header><p class="brand">Volery</p><h1>{title} {verdict}</h1><p>{subtitle}</p></header>
<nav>{contents}</nav>
<main>{sections}</main>
{scripts}
</body>
</html>
""")


@dataclass(frozen=True)
class Section:
    """A titled part of a page. ``script`` names the file in ``assets`` that its blocks need, if any."""

    title: str
    blocks: Sequence[Markup]
    script: str | None = None


def write_page(
    path: Path, title: str, sections: Sequence[Section], *, subtitle: str = "", passed: bool | None = None
) -> Path:
    """Write a whole page. A reader sees the old file or the new one, never a part."""
    names = dict.fromkeys(["page.js", *(section.script for section in sections if section.script)])
    scripts = [_read("plotly", "package_data/plotly.min.js"), *(_read("sim.report", f"assets/{n}") for n in names)]
    page = PAGE.format(
        policy=_policy(scripts),
        title=title,
        subtitle=subtitle,
        verdict="" if passed is None else badge(passed),
        style=Markup(_read("sim.report", "assets/page.css")),
        contents=join(Markup('<a href="#part-{}">{}</a>').format(n, s.title) for n, s in enumerate(sections)),
        sections=join(_section(number, section) for number, section in enumerate(sections)),
        scripts=Markup("\n".join(f"<script>{script}</script>" for script in scripts)),
    )
    write_whole(path, page.encode("utf-8", errors="replace"))
    return path


def _section(number: int, section: Section) -> Markup:
    return Markup('<section id="part-{}"><h2>{}</h2>{}</section>').format(number, section.title, join(section.blocks))


def _policy(scripts: Sequence[str]) -> str:
    """Has the browser refuse every request and every script but ours. Plotly's 3-D code needs eval."""
    digests = (base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts)
    allowed = " ".join(f"'sha256-{digest}'" for digest in digests)
    return f"default-src 'none'; script-src {allowed} 'unsafe-eval'; style-src 'unsafe-inline'; img-src data: blob:"


@cache
def _read(package: str, name: str) -> str:
    return files(package).joinpath(name).read_text(encoding="utf-8")
