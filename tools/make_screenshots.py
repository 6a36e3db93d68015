"""Make the README's pictures from the folder of `meteornet demo --no-serve`.

Usage: python -m tools.make_screenshots FOLDER
"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

from central.explorer.reading import reading
from central.explorer.site import explorer_site
from station.pages.site import station_site
from tests.browser import FLAGS
from tests.pages import SECRET, served, settle

PICTURES = Path(__file__).parent.parent / "docs" / "pictures"


def main(demo: Path) -> None:
    with reading(demo / "central") as db:
        (brightest,) = db.execute("SELECT id FROM trajectories ORDER BY peak_abs_mag").fetchone()
    with (
        served(explorer_site(demo / "central")) as explorer,
        served(station_site(demo / "stations" / "SIM001", SECRET)) as station,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        page = browser.new_page(viewport={"width": 1280, "height": 1190})
        for name, url in {
            "night": f"{station}/night/2024-12-13",
            "explorer": explorer,
            "meteor": f"{explorer}/meteor/{brightest}",
        }.items():
            page.goto(url, wait_until="networkidle")
            settle(page)
            page.screenshot(path=PICTURES / f"{name}.jpg", quality=85)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
