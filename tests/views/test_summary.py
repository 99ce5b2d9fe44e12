import pickle
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from contaminatedmixt import InputError
from contaminatedmixt._core.fit import Fit
from contaminatedmixt._views.text import tabulate
from contaminatedmixt._words import printable
from tests.views.handmade import make_fit, result_of, search, two_groups


def words(summary):
    return [line.split() for line in str(summary).splitlines()]


def html_rows(shown):
    page = ElementTree.fromstring(shown._repr_html_())
    return [[cell.text or "" for cell in row] for row in page.iter("tr")]


def test_summary_names_the_winner_its_rivals_and_its_groups():
    summary = search().summary()
    text = str(summary)
    assert text.startswith(
        "Best of 6 candidates by BIC (larger is better): contaminated EII, G = 2"
    )
    assert "EII: spherical, equal volume" in text
    assert "2 bad rows, counting from 0: 100, 101" in text
    assert text.splitlines()[1].startswith("Verdict: distinct.")
    assert "Runner-up: contaminated VVV, G = 3, which is 20.00 behind." in text
    for group in (["1", "61", "1", "0.9", "25", "1.00"], ["2", "41", "1", "0.9", "25", "1.00"]):
        assert group in words(summary) and group in html_rows(summary)
    assert summary.doubts[0] in " ".join(text.split())
    assert len(text.splitlines()) <= 24 and max(map(len, text.splitlines())) <= 80


def test_each_option_has_its_effect():
    res = search(two_groups(scaled=True))
    assert "contaminated VVV, G = 3" in str(res.summary("AIC")).splitlines()[0]
    assert "counting from 1: 101, 102" in str(res.summary(count_from=1))
    assert "Means" not in str(res.summary()) and "standardised" in str(res.summary())
    full = words(res.summary(parameters=True))
    assert ["prior", "0.6", "0.4"] in full and ["a", "0", "8"] in full and ["b", "0", "1"] in full
    thirds = result_of(make_fit(two_groups(), G=3)).summary(parameters=True, digits=2)
    assert ["prior", "0.33", "0.33", "0.33"] in words(thirds)


@pytest.mark.parametrize("option", [{"digits": 0}, {"count_from": 2}, {"parameters": "no"}])
def test_a_wrong_option_is_named(option):
    with pytest.raises(InputError, match=next(iter(option))):
        search().summary(**option)


def test_a_long_list_of_bad_rows_is_cut_and_counted():
    res = result_of(make_fit(two_groups(extra=[[-9.0, -9.0]] * 98)))
    listed = " ".join(str(res.summary()).split()).partition("100 bad rows, counting from 0: ")[2]
    names, _, rest = listed.partition(" and ")
    assert len(names.split(", ")) + int(rest.split()[0]) == 100


def test_names_stay_text(monkeypatch):
    monkeypatch.setattr(Fit, "group_names", ("<i>", "R&D"))
    index = [*range(100), "<script>", "\x1b[31m"]
    fit = make_fit(two_groups(["<b>x</b>", "$\\frac$"], index=index), weak_groups=(0,))
    summary = result_of(fit).summary(parameters=True)
    page = ElementTree.fromstring(summary._repr_html_())
    assert not {element.tag for element in page.iter()} & {"b", "i", "script"}
    assert "mathjax_ignore" in page.get("class")
    for text in (str(summary), "".join(page.itertext())):
        for name in ("<b>x</b>", "$\\frac$", "<script>, \\x1b[31m", "in group <i>", "group R&D"):
            assert name in text


def test_a_result_shows_the_winner_under_each_criterion():
    res = search()
    assert repr(res).splitlines()[1:] == [
        "Best by AIC: contaminated VVV, G = 3",
        "Best by AIC3, AICc, AICu, AWE, BIC, CAIC, ICL: contaminated EII, G = 2",
        "Verdict on the best by BIC: distinct",
        "Group sizes by BIC: 61, 41",
        "2 clear outliers, counting from 0: 101, 100",
    ]
    assert len(html_rows(res)) == 9
    assert ["AIC", "contaminated VVV, G = 3", "-400.00"] in html_rows(res)


@pytest.mark.slow
def test_printing_a_summary_loads_no_heavy_package():
    code = """
import pickle, sys
res = pickle.load(sys.stdin.buffer)
print(res, res.summary(parameters=True))
sys.exit(" ".join({"matplotlib", "numba", "scipy", "rich"} & set(sys.modules)) or 0)
"""
    res = search()
    res.summary()  # any kernels that it needs are then compiled
    given = pickle.dumps(res)
    run = subprocess.run(
        [sys.executable, "-c", code], input=given, capture_output=True, check=False
    )
    assert run.returncode == 0, run.stderr.decode()


def test_tables_align_wide_characters_and_continue_below():
    assert tabulate([["名前", "1"], ["a", "22"]]) == ["名前   1", "a     22"]
    assert tabulate([["a", "x" * 50, "y" * 50]]) == ["a  " + "x" * 50, "a  " + "y" * 50]


def test_only_control_characters_are_spelt_out():
    assert printable("é [red] =1+1\n\u202e") == "é [red] =1+1\\n\\u202e"
