"""`layout.json`, once it is linked, is the table that the release wrote for the same spec."""

from tests.promises.tables import unnumbered
from wirebook.emit import load_format


def test_the_linked_table_says_what_the_releases_did(frozen, regenerated, name):
    old, new = (load_format(each / "vendor" / name).__wirebook__ for each in (frozen, regenerated))
    # A package of chosen messages now says so, or the others would be anomalies.
    gained = {"partial": True} if name in ("included_nested", "copied_flat") else {}
    # The built-in mapping for FIX is another. Its books are compared in test_projects.py.
    if name in ("fix", "fix_json", "copied_fix"):
        gained = {"book": new.layout["book"]}
    assert unnumbered(new.layout) == unnumbered(old.layout) | gained
