"""Makes the web guide's pictures from the screenshots that the browser tests leave in a folder.

EVENHAND_SCREENSHOTS=FOLDER pytest tests/web/browser
python -m tests.web.browser.pictures FOLDER
"""

import sys
from pathlib import Path

from PIL import Image

WIDTH, HEIGHT, GAP = 360, 640, 16
#: Each screenshot, with how far down it has been scrolled.
PICTURES = {
    "overview": {"home": 0, "rent-bid": 0, "rent-result": 0},
    "rent": {"rent-new": 0, "rent-review": 0, "rent-waiting": 0},
    "revising": {"choices-draft": 0, "rent-mend": 800, "rent-changed": 0},
    "belongings": {"belongings-new": 225, "belongings-prices": 0, "belongings-result": 0},
    "choices": {"choices-open": 490, "choices-answer": 0, "example-choices": 0},
    "reviewers": {"reviewers-reading": 0, "reviewers-result": 0, "reviewers-drop-out": 0},
    "arrivals": {"arrivals-decided": 0, "arrivals-overtaken": 0, "example-arrivals": 1190},
}

if __name__ == "__main__":
    for name, shots in PICTURES.items():
        strip = Image.new("RGB", (GAP + len(shots) * (WIDTH + GAP), HEIGHT + 2 * GAP), "#d5d9d4")
        for k, (shot, top) in enumerate(shots.items()):
            screen = Image.open(Path(sys.argv[1], f"{shot}.png")).crop(
                (0, top, WIDTH, top + HEIGHT)
            )
            strip.paste(screen, (GAP + k * (WIDTH + GAP), GAP))
        strip.quantize(64, Image.Quantize.FASTOCTREE).save(f"docs/images/{name}.png", optimize=True)
