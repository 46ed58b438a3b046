"""Text that is no network is refused, however many numbers it holds."""

import random
from pathlib import Path

import pytest

from sinrviz.errors import InputError
from sinrviz.files.importers import ImportOptions, import_bytes

ROOT = Path(__file__).parents[2]
FOLDERS = ("sinrviz", "docs", "tests", "benchmarks", "scripts", "resources", ".ci")
# Networks are kept in these folders, and the caches are no part of the project.
SKIPPED = {"fixtures", "sample_networks", "__pycache__"}
OWN_FILES = sorted(
    path
    for path in (
        *(found for folder in FOLDERS for found in (ROOT / folder).rglob("*")),
        *ROOT.glob("*.md"),
        *ROOT.glob("*.toml"),
    )
    if path.is_file() and not SKIPPED & set(path.relative_to(ROOT).parts)
)


def is_read(data, name):
    try:
        import_bytes(data, name)
    except InputError:
        return False
    return True


def test_the_projects_own_source_and_docs_are_refused():
    """Each goes in under a name and with line ends drawn by seed, so that its content decides."""
    assert len(OWN_FILES) > 200
    read = []
    for path in OWN_FILES:
        name = path.relative_to(ROOT).as_posix()
        rng = random.Random(name)
        data = path.read_bytes().replace(b"\n", rng.choice([b"\n", b"\r\n"]))
        if is_read(data, rng.choice([name, "nodes.txt", "nodes.csv", "positions.dat"])):
            read.append(name)
    assert read == []


@pytest.mark.parametrize(
    "text",
    [
        "We placed 20 nodes in 3 rooms.",
        "We placed 20 nodes in 3 rooms.\nThen 4 more in 2 halls.\nAnd 7 more in 5 sheds.",
        "Mind the x and y",
        "Notes\nThe field is 100, 200 at most.\nIt rained.\nWe left early.",
        "0 -> 1\n1 -> 2\n2 -> 0",
        "epoch 1 loss 0.5\nepoch 2 loss 0.25\nepoch 3 loss 0.125",
        "[window]\nsize = 800 600\ntitle = main\nscale = 2\ntheme = dark",
        "1 2\n3 4\nThese were the sizes.\nThey are not places.\nNor is this line.",
        "Use it so:\n\nFirst this.\nThen that.\nOr this.\nAnd:\n```\nx,y\n1,2\n```\nThat is all.",
    ],
)
def test_text_with_numbers_is_no_table(text):
    assert not is_read(text.encode(), "notes.txt")


@pytest.mark.parametrize(
    "text",
    [
        "Survey\nRoof\n1 1.5 2\n2 3 4\nEnd of the list",
        "1.5,roof,2\n3,yard,4",
        "a 1.5 m 2 m\nb 3 m 4 m",
        "Old mast,1.5,2,a long remark in words\nNew mast,3,4,",
        "".join(f"Setting {n}: on\n" for n in range(12)) + "x,y\n1.5,2\n3,4\nSource: a survey",
        "x,y,remark\n1.5,2,\n3,4,\n" + "n/a,n/a,not yet placed\n" * 30,
    ],
)
def test_a_table_may_have_titles_footnotes_and_gaps(text):
    network = import_bytes(text.encode(), "nodes.txt").network
    assert [(node.x, node.y) for node in network.nodes] == [(1.5, 2), (3, 4)]


def test_the_user_can_overrule_the_door():
    data = b"a 1 then 2\nb 3 then 4"
    with pytest.raises(InputError, match="--input-format table"):
        import_bytes(data, "nodes.txt")
    assert import_bytes(data, "nodes.txt", ImportOptions(format="table")).network.n == 2
