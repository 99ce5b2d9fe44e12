import base64
import html
import re
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from contaminatedmixt import CNmixt, InputError, datasets, load, teigen
from tests.browser import chromium, visit

NAMES = ["<b>x</b>", r"$\frac$", "[red]", "=1+1", "長さ" + "w" * 60]


@pytest.fixture
def page(tmp_path):
    def write(res, *args, **options):
        res.report(tmp_path / "page.html", *args, **options)
        return (tmp_path / "page.html").read_text(encoding="utf-8")

    return write


@pytest.fixture(scope="module")
def geyser():
    return CNmixt(datasets.faithful(), G="1:2", model="VVV")


@pytest.fixture(scope="module")
def browser():
    with chromium() as driver:
        yield driver


def table(text, name):
    body = re.search(f'<table id="{name}".*?<tbody>(.*?)</tbody>', text, re.S)[1]
    rows = (re.findall(r"<t[hd][^>]*>(.*?)</t[hd]>", row, re.S) for row in body.split("</tr>"))
    return [[html.unescape(cell) for cell in row] for row in rows if row]


def blobs(rows, columns):
    values = np.random.default_rng(1).normal(size=(rows, columns))
    values[::2, -1] += 12
    values[3, 0] = 15
    return values


@pytest.mark.slow
@pytest.mark.parametrize("first", [0, 1])
def test_the_spoilt_crab_is_named_with_its_column(page, first):
    crabs = datasets.blue_crabs()[["RW", "CL"]].reset_index(drop=True)
    crabs.iloc[24, 1] = -15
    row = table(page(CNmixt(crabs, G=2, model="VVV"), count_from=first), "odd-rows")[0]
    assert row[0] == str(24 + first)
    assert row[-1].startswith("CL is -15, expected")


@pytest.mark.slow
def test_options_show(page, geyser):
    truth = datasets.faithful()["eruptions"] > 3
    text = page(geyser, "ICL", truth=truth, bootstrap=5, notes="A note.", command="run it")
    assert [sum(map(int, row[1:])) for row in table(text, "classes")] == [97, 175]
    assert all(part in text for part in ("behind in ICL", "A note.", "run it", "95% intervals"))
    assert 'id="sureness"' not in page(geyser)


def test_failed_candidates_give_their_reasons(page):
    res = CNmixt(blobs(12, 3), G=[1, 11], model="VVV")
    outcomes = [row[-1] for row in table(page(res), "candidates")]
    assert len(outcomes) == len(res.models)
    assert re.match(r"failed<small>\w", outcomes[-1])


@pytest.mark.slow
@pytest.mark.parametrize("columns", [1, 100])
def test_few_and_many_columns(page, columns):
    text = page(CNmixt(blobs(200, columns), G=2, model="E" if columns == 1 else "EII"))
    assert len(table(text, "centres")) == min(columns, 20)
    assert ("5 that best separate" in text) == (columns == 100)


def test_labels_weights_and_gaps(page):
    values = blobs(100, 3)
    values[3, 1] = np.nan
    label = ["a", "b"] * 5 + [None] * 90
    text = page(CNmixt(values, model="EEI", label=label, weights=[2] * 100, standardize=True))
    assert [row[:2] for row in table(text, "sizes")] == [["a", "100"], ["b", "100"]]
    assert "Missing: 1 of 300" in text
    assert float(table(text, "centres")[2][1]) == pytest.approx(12, abs=0.5)


@pytest.mark.slow
@pytest.mark.parametrize(
    "fit",
    [
        lambda X: CNmixt(X, G="1:2", model="EEI", contamination=False, seed=3, standardize=True),
        lambda X: teigen(X, [1, 2], models=["UUUC", "CIUU"]),
        lambda X: teigen(X, 2, models="VVV", df=4),
        lambda X: teigen(X, 2, models="VVV", gauss=True),
    ],
)
def test_the_command_repeats_the_run(page, fit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scope = {"X": datasets.faithful()}
    res = fit(scope["X"])
    exec(html.unescape(re.search('id="command">(.*?)</pre>', page(res), re.S)[1]), scope)
    pd.testing.assert_frame_equal(scope["res"].getIC(), res.getIC())


@pytest.mark.slow
def test_a_large_report_is_small_and_says_what_it_left_out(page):
    values = blobs(100_000, 3)
    values[:3000, :2] *= 8
    text = page(CNmixt(values, G=2, model="EII", contamination=True, effort="quick"))
    assert len(text.encode()) < 5e6
    assert "Only the 500 most extreme" in text


@pytest.mark.slow
def test_refusals_keep_the_old_file(page, geyser, tmp_path):
    before = page(geyser)
    geyser.save(tmp_path / "model.json")
    with pytest.raises(InputError, match="saved model"):
        page(load(tmp_path / "model.json"))
    other = geyser.getBestModel(G=1).bootstrap(3)
    for name, value in [("truth", [1]), ("bootstrap", other), ("bootstrap", "x"), ("title", 3)]:
        with pytest.raises(InputError, match=name):
            page(geyser, **{name: value})
    assert (tmp_path / "page.html").read_text(encoding="utf-8") == before


@pytest.mark.slow
def test_threads_write_the_same_page(geyser, tmp_path):
    paths = [tmp_path / f"{number}.html" for number in range(3)]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(geyser.report, paths))
    assert len({path.read_bytes() for path in paths}) == 1


@pytest.mark.slow
def test_in_a_browser(browser, page, tmp_path):
    data = pd.DataFrame(blobs(100, 5), columns=NAMES, index=[f"<i>{i}" for i in range(100)])
    res = CNmixt(data, G="1:3", model="EII")
    text = page(res, truth=NAMES * 20, bootstrap=4, title=NAMES[0], notes=NAMES)
    drawing = base64.b64decode(re.findall('base64,(.*?)"', text)[-1])
    assert set(NAMES) <= set(ElementTree.fromstring(drawing).itertext())

    def texts(selector):
        return [each.text for each in browser.find_elements("css selector", selector)]

    for width in (360, 1100):
        visit(browser, tmp_path / "page.html", width)
    assert texts("h1") == NAMES[:1]
    assert texts("#centres tbody th") == NAMES
    assert texts("#odd-rows tbody th")[0] == "<i>3"
    for descending in (False, True):
        browser.find_element("css selector", "#candidates th:nth-child(5) button").click()
        values = list(map(float, texts("#candidates td:nth-child(5)")))
        assert len(values) == 6 and values == sorted(values, reverse=descending)
    for link in browser.find_elements("css selector", "nav a"):
        link.click()
        assert len(texts("section:target")) == 1
