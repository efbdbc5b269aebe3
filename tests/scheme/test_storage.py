"""Saved schemes: the round trip, the files of version 1, and damaged or edited files."""

import json
import os
import re
import subprocess
import sys
import tempfile
import warnings
from contextlib import ExitStack
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import galois
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from oracle import P, assert_serves, generic, product, seeded

import dlsc
from dlsc import limits

HERE = Path(__file__).parent
KEPT = HERE / "version-1"
W = [[1, 2, 3, 4], [5, 6, 7, 8], [9, 10, 11, 12]]
F = [[1, 1, 1], [2, 1, 1]]  # the demand of every file in version-1/
AES = galois.GF(256, irreducible_poly=0x11B)


@pytest.mark.parametrize("field", [None, "integer", 7, 2**61 - 1, AES, 343, "real", "complex"])
@pytest.mark.parametrize(("K", "N", "Nr", "Kc"), [(6, 3, 2, 1), (5, 4, 2, 5), (1, 4, 3, 1)])
def test_a_loaded_scheme_is_the_saved_one(tmp_path, field, K, N, Nr, Kc):
    demand, messages = 1 + generic(Kc, K, q=6), generic(K, 5, q=7)
    if field in ("real", "complex"):
        demand, field = demand / (-3 if field == "real" else 3 + 1j), "real"
    scheme = dlsc.design(demand, N, Nr, field)
    scheme.save(tmp_path / "code.json")
    loaded, X = dlsc.load(str(tmp_path / "code.json")), scheme.encode_all(messages)
    assert repr(loaded) == repr(scheme) and loaded.field is scheme.field
    assert loaded.assignment == scheme.assignment and np.array_equal(loaded.F, scheme.F)
    assert all(np.array_equal(loaded.encoder(n), scheme.encoder(n)) for n in X)
    assert np.array_equal(loaded.decode(X), scheme.decode(loaded.encode_all(messages)))

    def only_doubles(text):
        assert int(text) <= 2**53

    json.loads((tmp_path / "code.json").read_text(), parse_int=only_doubles)
    assert [path.name for path in tmp_path.iterdir()] == ["code.json"]


def test_many_small_blocks_load_and_a_file_keeps_its_mode(tmp_path):
    (path := tmp_path / "code.json").touch(0o600)
    mode = path.stat().st_mode
    dlsc.baselines.uncoded([1] * 410, 410).save(path)
    assert dlsc.load(path).cost == 410 and path.stat().st_mode == mode


def test_a_loaded_scheme_still_warns_of_residues(tmp_path):
    dlsc.design([1, -1, 0], 3, 2).save(tmp_path / "code.json")
    scheme = dlsc.load(tmp_path / "code.json")
    with pytest.warns(RuntimeWarning, match="residue"):
        assert scheme.decode(scheme.encode_all([1, 2, 3])).tolist() == [P - 1]


@pytest.mark.parametrize("name", ["implied", "prime", "integer", "extension", "real", "complex"])
def test_version_1_loads_for_ever(name):
    scheme = dlsc.load(KEPT / f"{name}.json")
    expected = AES(F) @ AES(W) if name == "extension" else np.array(F) @ W
    X = scheme.encode_all(W)
    for workers in combinations(X, 2):
        value = scheme.decode([X[n] for n in workers])
        assert np.allclose(
            value.tolist(), (expected * 1j if name == "complex" else expected).tolist()
        )
    assert (scheme.cost, scheme.split) == (3, 2)


@pytest.mark.parametrize("kept", [True, False])
def test_a_program_without_dlsc_can_use_the_file(tmp_path, kept):
    path, demand, messages = KEPT / "integer.json", F, W
    if not kept:
        path, demand, messages = tmp_path / "code.json", generic(4, 12), generic(12, 40).tolist()
        dlsc.design(demand, 4, 3, P).save(path)
    command = [sys.executable, "-I", "-S", HERE / "plain_reader.py", path, json.dumps(messages)]
    results = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert results == [product(demand, messages)] * (3 if kept else 4)


def edited(tmp_path, change, name="prime", keep_checksum=False):
    content = json.loads((KEPT / f"{name}.json").read_text())
    if not keep_checksum:
        del content["sha256"]
    change(content)
    (tmp_path / "code.json").write_text(json.dumps(content))
    return tmp_path / "code.json"


@pytest.mark.parametrize(
    ("change", "text"),
    [
        (lambda c: c.update(version=2, blocks=None), "version is 2, not 1; upgrade dlsc"),
        (lambda c: c.update(format="other"), "does not say"),
        (lambda c: c.pop("Nr"), "lacks 'Nr'"),
        (lambda c: c.update(field=7), '"field" must be an object'),
        (lambda c: c["field"].update(order="x"), '"order" has'),
        (lambda c: c.update(assignment=[1, 2, 3]), '"assignment" must be a list of lists'),
        (lambda c: c.update(Nr=1), "cannot decode"),
        (lambda c: c["blocks"][0]["sends"][0].__setitem__(0, [0, 0]), "cannot decode"),
        (lambda c: c["blocks"][0]["sends"][0][0].pop(), r"must have \d+ columns"),
        (lambda c: c["assignment"][0].reverse(), "ascending"),
        (lambda c: c["field"].update(order="15"), "no field has order 15"),
        (lambda c: c["field"].update(order=str(2**4423 - 1)), "past the limit"),
        (lambda c: c["field"].update(kind="integer"), "does not describe a field"),
        (lambda c: c["field"].update(kind="real", order="0", polynomial="7"), "no field has order"),
        (lambda c: c.update(split=10**9), "past the limit"),
        (lambda c: c.update(assignment=[[1]] * 10**4), "past the limit"),
    ],
)
def test_a_bad_file_is_refused_by_name(tmp_path, change, text):
    with pytest.raises(ValueError, match=f"cannot load .*code.json.*{text}"):
        dlsc.load(edited(tmp_path, change))


def test_an_edit_is_noticed_even_if_the_code_would_verify(tmp_path):
    def doubled(content):
        content["F"][0] = [2, 2, 2]

    with pytest.raises(ValueError, match=r"edited.*sha256"):
        dlsc.load(edited(tmp_path, doubled, keep_checksum=True))
    assert_serves(dlsc.load(edited(tmp_path, doubled)), [[2, 2, 2], F[1]], 65521)


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_deleting_the_checksums_line_is_enough(tmp_path, newline):
    path = tmp_path / "code.json"
    dlsc.design(F, 3, 2, 65521).save(path)
    for text in path.read_text(), (KEPT / "prime.json").read_text():
        lines = [line for line in text.splitlines() if '"sha256"' not in line]
        path.write_bytes(newline.join([*lines, ""]).encode())
        assert_serves(dlsc.load(path), F, 65521)


@pytest.mark.parametrize("name", ["<b>mine</b> | $5", "`$x$` ``\n\n# *a* [b](c)", "`"])
def test_a_loaded_name_is_shown_as_text(tmp_path, name):
    scheme = dlsc.load(edited(tmp_path, lambda content: content.update(construction=name)))
    summary = MarkdownIt().parse(scheme._repr_markdown_())[1]
    assert [token.type for token in summary.children] == ["text", "code_inline", "text"]
    assert summary.children[1].content == " ".join(name.split())


def test_saving_warns_of_an_order_that_the_file_forgets(tmp_path):
    path = tmp_path / "code.json"
    unsorted = dlsc.design([1, 2, 3], 3, 2, assignment={1: [1, 2], 2: [2, 3], 3: [3, 1]})
    with pytest.warns(RuntimeWarning, match=r"workers \{3\} unsorted.*\{dataset: message\}"):
        unsorted.save(path)
    assert_serves(dlsc.load(path), [[1, 2, 3]])
    with pytest.warns(RuntimeWarning, match=r"order \['south', 'north', 'east'\]"):
        dlsc.design(pd.Series({"south": 5, "north": 3, "east": 2}), 3, 2).save(path)


def test_truncated_deep_and_oversized_files(tmp_path):
    path, data = tmp_path / "code.json", (KEPT / "real.json").read_bytes().rstrip()
    for broken in *(data[:end] for end in range(0, len(data), 7)), b"[" * 10**6, b"\xff\xfe\xfd":
        path.write_bytes(broken)
        with pytest.raises(ValueError, match="cannot load"):
            dlsc.load(path)
    os.truncate(path, limits.FILE_BYTES + 1)
    with pytest.raises(ValueError, match="past the limit"):
        dlsc.load(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_what_an_editor_does_is_no_edit(tmp_path, encoding):
    text = json.dumps(json.loads((KEPT / "real.json").read_text()), indent=2)
    (tmp_path / "code.json").write_text(text, encoding, newline="\r\n")
    scheme, original = dlsc.load(tmp_path / "code.json"), dlsc.load(KEPT / "real.json")
    assert scheme.decode(original.encode_all([1, 2, 3])) == pytest.approx([6, 7])


def test_a_failed_save_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "code.json"
    path.write_text("old")
    with pytest.raises(dlsc.NotDecodable, match="only a scheme that verifies"):
        dlsc.paper_scheme(F, 3, 2, verify=False).save(path)
    with pytest.raises(FileNotFoundError, match=r"nowhere.code\.json"):
        dlsc.design(F, 3, 2).save(tmp_path / "nowhere" / "code.json")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        dlsc.design(F, 3, 2).save(path)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def as_javascript(text):
    def number(digits):
        return int(float(digits)) if float(digits).is_integer() else float(digits)

    return json.dumps(json.loads(text, parse_float=number))


def as_jq(text):
    return re.sub(r"(?<=\d)\.0\b", "", text)  # it keeps the sign of a zero


def as_doubles(text):
    return json.dumps(json.loads(text, parse_int=float), sort_keys=True)


@pytest.mark.parametrize("rewritten", [as_javascript, as_jq, as_doubles])
@pytest.mark.parametrize("row", [[1.0, -0.0, 2], [1e20, 1e22, 3e21], [1j, -1, 0.1], [1, 2, 3]])
def test_another_program_may_write_the_same_values(tmp_path, rewritten, row):
    scheme, path = dlsc.design(row, 3, 2), tmp_path / "code.json"
    scheme.save(path)
    path.write_text(rewritten(path.read_text()))
    value = dlsc.load(path).decode(scheme.encode_all([1, 1, 1]))
    assert value.tolist() == pytest.approx([sum(row)])

    path.write_text(re.sub(r'"Nr": 2', '"Nr": 3', path.read_text()))
    with pytest.raises(ValueError, match="edited"):
        dlsc.load(path)


@pytest.mark.parametrize("rewritten", [as_jq, as_doubles])
@pytest.mark.parametrize("kept", sorted(KEPT.iterdir()), ids=lambda path: path.stem)
def test_a_file_of_version_1_may_be_written_again(tmp_path, rewritten, kept):
    (tmp_path / "code.json").write_text(rewritten(kept.read_text()))
    assert np.array_equal(dlsc.load(tmp_path / "code.json").encoder(1), dlsc.load(kept).encoder(1))


@pytest.mark.parametrize("name", ["real", "prime"])
@pytest.mark.parametrize("row", [[1] * 16, [1] + [0] * 15])
@pytest.mark.parametrize("empty_rows", [0, 2000])
def test_a_short_file_cannot_ask_for_a_huge_system(tmp_path, name, row, empty_rows):
    block = {"demand": [row], "packet": None, "sends": [[], [[]] * empty_rows]}
    huge = {"F": [row], "split": 2000, "assignment": [list(range(1, 17)), []], "blocks": [block]}
    with pytest.raises(ValueError, match=r"kron\(F, I\) is 64,000,000, past the limit"):
        dlsc.load(edited(tmp_path, lambda content: content.update(huge), name))


def test_a_design_that_columns_of_zeros_take_past_the_limit_still_loads(tmp_path, monkeypatch):
    demand = np.pad(generic(5, 8, q=1000), [(0, 0), (0, 92)])
    dlsc.design(demand, 4, 3, P).save(path := tmp_path / "code.json")
    rows_wanted = max(len(block["demand"]) for block in json.loads(path.read_text())["blocks"])
    monkeypatch.setattr(limits, "MATRIX_ENTRIES", 4 * 100)  # just enough for the assignment
    assert rows_wanted * 100 > limits.MATRIX_ENTRIES
    assert_serves(dlsc.load(path), demand)


def test_a_failure_that_only_the_exhaustive_check_finds_prevents_saving(tmp_path):
    demand = AES(generic(2, 300, q=256))  # so wide that `verify()` samples the pairs of workers
    rows = {n: demand[0] + AES(n) * demand[1] for n in range(1, 81)}
    rows[40] = rows[20]
    scheme = dlsc.Scheme(demand, 2, dict.fromkeys(rows, range(1, 301)), rows)
    assert scheme.verify(exhaustive=True).failures == ((20, 40),)
    assert scheme.verify().ok  # the sample misses that pair
    with pytest.raises(dlsc.NotDecodable, match="only a scheme that verifies") as refusal:
        scheme.save(tmp_path / "code.json")
    assert set(refusal.value.workers) == {20, 40} and not list(tmp_path.iterdir())


@pytest.mark.parametrize("entry", [2**31, P - 1, -(2**40), Fraction(1, 2)])
def test_saving_warns_that_the_file_forgets_a_large_entry(tmp_path, entry):
    with pytest.warns(RuntimeWarning, match='saved as residues.*field="integer"'):
        dlsc.design([entry, 1, 1], 3, 2).save(tmp_path / "code.json")
    with warnings.catch_warnings(action="error"):
        dlsc.design([entry, 1, 1], 3, 2, P).save(tmp_path / "code.json")
        dlsc.design([2**30 - 1, 1 - 2**30, 1], 3, 2).save(tmp_path / "code.json")


@pytest.fixture
def ordinary_folder():
    """A writable folder. Root may write any file, so under root the test runs as another user."""
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        os.chmod(folder, 0o777)
        if is_root:
            os.seteuid(65534)
            stack.callback(os.seteuid, 0)
        yield Path(folder)


def test_a_read_only_file_is_not_replaced(request):
    scheme = dlsc.design(F, 3, 2)
    path = request.getfixturevalue("ordinary_folder") / "code.json"
    scheme.save(path)
    path.write_text("old")
    path.chmod(0o444)
    with pytest.raises(PermissionError, match=r"code\.json"):
        scheme.save(path)
    assert path.read_text() == "old" and list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("name", ["real", "prime"])
@pytest.mark.parametrize("junk", [[1, 2, 3], 0.5, "x", [[["x"]]], {"a": 1}], ids=str)
@pytest.mark.parametrize("key", ["F", "Nr", "split", "blocks", "demand", "packet", "sends"])
def test_a_value_of_the_wrong_kind_is_named_by_its_key(tmp_path, name, junk, key):
    def spoil(content):
        (content if key in content else content["blocks"][0])[key] = junk

    with pytest.raises(ValueError, match=rf"code\.json: .*\b{key}\b"):
        dlsc.load(edited(tmp_path, spoil, name))


SCALARS = st.sampled_from([None, True, 0, 1, 2, 3, -1, 10**30, 0.5, 1e308, np.nan, "", "7", "real"])
JUNK = st.recursive(SCALARS, lambda x: st.lists(x, max_size=3) | st.dictionaries(st.just("a"), x))


@settings(seeded, max_examples=600)
@given(name=st.sampled_from(["prime", "implied", "integer", "real"]), data=st.data())
def test_a_mangled_file_is_refused_or_is_a_right_code(tmp_path, name, data):
    def mangle(node):
        key = data.draw(st.sampled_from(list(node if isinstance(node, dict) else range(len(node)))))
        if isinstance(node[key], dict | list) and node[key] and data.draw(st.integers(0, 3)):
            mangle(node[key])
        elif data.draw(st.integers(0, 5)):
            node[key] = data.draw(JUNK)
        else:
            del node[key]

    try:
        scheme = dlsc.load(edited(tmp_path, mangle, name))
    except ValueError as error:
        assert str(error).startswith("cannot load")
        return
    if name == "real":
        assert scheme.verify(exhaustive=True).ok
    elif name == "integer":
        assert scheme.decode(scheme.encode_all([1, 0, 0])).tolist() == scheme.F[:, 0].tolist()
    else:
        assert_serves(scheme, scheme.F.tolist(), scheme.field.order)
