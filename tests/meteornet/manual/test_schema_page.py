import re

from schemas.database import CENTRAL, PUBLIC, STATION
from tools.make_schema_page import PAGE, tables_of, with_present_tables

TEXT = PAGE.read_text()


def test_the_lists_of_tables_are_those_of_the_sql():
    assert with_present_tables(TEXT) == TEXT, "run: python -m tools.make_schema_page"
    tables = {name for schema in (STATION, CENTRAL, PUBLIC) for name in tables_of(schema)}
    assert {name for name in tables if f"`{name}`" not in TEXT} == set()


def test_the_columns_of_trajectories_are_explained_and_no_others():
    section = TEXT.partition("### Trajectories")[2].partition("\n## ")[0]
    first_cells = "".join(re.findall(r"^\|([^|]*)", section, re.M))
    columns = tables_of(PUBLIC)["trajectories"]["columns"]
    assert set(re.findall(r"`(\w+)`", first_cells)) == {c.removesuffix("_sigma") for c in columns}
