"""Copies the manual's pictures and any notebook's outputs, made small, from a run of .ci/packages or of one page."""

import base64
import io
import json
import re
import sys
from pathlib import Path

from PIL import Image

CHECKOUT = Path(__file__).resolve().parent.parent


def shrunk(png: bytes, width: int, colours: int) -> bytes:
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image.thumbnail((width, width), Image.LANCZOS)
    output = io.BytesIO()
    image.quantize(colours, Image.FASTOCTREE, dither=Image.NONE).save(output, "PNG", optimize=True)
    return output.getvalue()


def with_small_pictures(html: str) -> str:
    html = re.sub(r"<details>.*?</details>", "", html, flags=re.DOTALL)
    return re.sub(
        r"(?<=base64,)[^\"]+", lambda match: base64.b64encode(shrunk(base64.b64decode(match[0]), 560, 64)).decode(), html
    )


def copy_pictures(work: Path) -> None:
    for picture in [*work.glob("*.png"), *work.glob("tutorials/tutorials-*/*.png")]:
        stored = CHECKOUT / "docs/images" / picture.name
        if picture.parent.name.startswith("tutorials-") and stored.exists():
            stored.write_bytes(shrunk(picture.read_bytes(), 800, 256))


def copy_outputs(work: Path) -> None:
    path = CHECKOUT / "samples/compare.ipynb"
    notebook = json.loads(path.read_text())
    shown = json.loads((work / "shown.ipynb").read_text())
    cells, runs = ([cell for cell in one["cells"] if cell["cell_type"] == "code"] for one in (notebook, shown))

    # The first cell only lists the packages that it has installed.
    for count, (cell, run) in enumerate(zip(cells[1:], runs[1:], strict=True), start=2):
        pages = ["".join(output["data"]["text/html"]) for output in run["outputs"]]
        cell["execution_count"] = count
        cell["outputs"] = [
            {"output_type": "display_data", "metadata": {}, "data": {"text/html": [with_small_pictures(page)]}} for page in pages
        ]

    path.write_text(json.dumps(notebook, indent=1, ensure_ascii=False) + "\n")


copy_pictures(Path(sys.argv[1]))
if Path(sys.argv[1], "shown.ipynb").exists():
    copy_outputs(Path(sys.argv[1]))
