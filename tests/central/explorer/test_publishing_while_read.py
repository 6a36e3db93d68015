import shutil
from concurrent.futures import ThreadPoolExecutor, wait

import meteornet
from central.explorer.site import explorer_site
from central.public import publish
from schemas.settings.editing import change_settings
from tests.pages import client, served

PATHS = "/selection.csv", "/radiants", "/radiants?mode=density", "/public/trajectories.json?_size=1"


def test_readers_see_no_error_and_then_the_new_orbits(date_line, tmp_path, monkeypatch):
    folder = shutil.copytree(date_line, tmp_path / "central")
    change_settings(folder / "central.toml", "cuts", {"convergence_deg": 40})
    monkeypatch.setattr(publish, "_EVENTS_PER_TRANSACTION", 5)

    def read(path):
        with client(url) as http:
            answers = [http.get(path)]
            while not job.done():
                answers.append(http.get(path))
                wait([job], 0.2)
            return [*answers, http.get(path)]

    with served(explorer_site(folder)) as url, client(url) as http, ThreadPoolExecutor(5) as pool:
        before = http.get(PATHS[0]).text.count("\n") - 1
        job = pool.submit(meteornet.run_central, folder, workers=1)
        answers = list(pool.map(read, PATHS))
    assert {each.status_code for own in answers for each in own} == {200}
    assert 0 < answers[0][-1].text.count("\n") - 1 == job.result().published < before
