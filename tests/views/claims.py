"""What each sentence of a summary or a report claims, checked by plain arithmetic.

A claim takes the `Case` and the parts that its pattern marks: N a number, M a model, T any text.
"""

import re

import numpy as np
import pandas as pd
from scipy.stats import spearmanr

PARTS = {"N": r"(-?\d[\d,]*(?:\.\d+)?(?:e[-+]\d+)?)", "M": r"(\w+ [EVI]{3}, G = \d)", "T": "(.+?)"}
WORDS = {"II": "spherical", "EI": "diagonal", "VI": "diagonal"}
WAYS = {"within the subspace": "within", "from the subspace": "away", "in both ways": "both"}
WAYS |= {"in the selected columns": "within", "in the other columns": "away"}

# Advice, and remarks that hold for any result.
GENERAL = re.compile(
    r"(Try|Raise|Leave|Check|Correct|Do not|Get more|Fit (sums|without)|To (see|fit|make)"
    r"|If it stands"
    r"|Steps$|Agreement is a|A mixture adds|BIC weighs|Bad (rows lie|points are)|Each candidate is"
    r"|Clear outliers (are|have)|Estimates from so|Even noise|Most need not|Near 1,|Rows count from"
    r"|Sizes include|That rules out|The rest is bad|The rows then lie|These groups may"
    r"|Give effort|The (line|density) is|Ratings pile|Look at the outline"
    r"|(More|Fewer) groups may|So there may|With so little|The report of that|A normal cannot"
    r"|Its likelihood may|Each further group|Models with correlations|It may"
    r"|The (bad points depend|flags in|fits agree most))"
)


def near(said, value, digits=None):
    digits = len(said.partition(".")[2]) if digits is None else digits
    return abs(float(said.replace(",", "")) - value) <= 0.51 * 10.0**-digits


def names(text):
    return re.findall(r"'(\w+)'", text)


def are_first(text, columns):
    shown, _, more = text.removesuffix(" more").partition(" and ")
    return [*shown.split(", "), *columns[len(columns) - int(more or 0) :]] == list(columns)


def bic(fit):
    return fit.criteria["BIC"]


def best(fits, keep=lambda fit: True):
    return max((bic(fit) for fit in fits if fit.valid and keep(fit)), default=-np.inf)


def groups(fit):
    return fit.candidate.groups


def behind(c, model, gap):
    return any(near(gap, abs(c.bic - bic(fit))) for fit in c.fits if str(fit.candidate) == model)


def graded(words, lead):
    steps = {"a close call": (-1e-9, 2), "fairly clear": (2, 6), "clear": (6, 10)}
    low, high = steps.get(words, (10, np.inf))
    return low <= lead <= high


def determined(c, name, words):
    if found := re.fullmatch(r"a monotone function of '(\w+)'", words):
        return abs(spearmanr(c.X[name], c.X[found[1]], nan_policy="omit")[0]) > 0.999
    rows = c.X[[name, *names(words)]].dropna().to_numpy()
    design = np.c_[np.ones(len(rows)), rows[:, 1:]]
    errors = np.sort(np.abs(rows[:, 0] - design @ np.linalg.lstsq(design, rows[:, 0])[0]))
    rounding = np.diff(np.unique(rows[:, 0])).min()
    return errors[len(rows) // 2 if "in all but" in words else -1] < rounding + 1e-6


def left_out(c, text):
    reasons = dict(re.findall(r"'(\w+)' \((.+?)\)", text))

    def holds(name, why):
        column = c.X[name]
        if why.endswith("% empty"):
            return near(why[:-7], 100 * column.isna().mean())
        if why.startswith("mostly "):
            return np.isclose(column.dropna(), float(why[7:]), rtol=1e-5).mean() > 0.5
        if why.startswith("constant"):
            return column[~c.clear].nunique() == 1
        return column.nunique() == 2 if why == "only two values" else determined(c, name, why)

    missing = set(c.X) - set(c.res.columns)
    return set(reasons) == missing and all(holds(*each) for each in reasons.items())


def outcomes(c, text):
    others = [fit for fit in c.fits if str(fit.candidate) != c.name]
    said = {word: int(n) for n, word in re.findall(r"(\d+) (?:was |were )?(\w+)", text)}
    statuses = [fit.status for fit in others]
    return all(said.get(word, 0) == statuses.count(word) for word in ("failed", "degenerate"))


def answer(c, lead, count, ending):
    said = re.match(r"with (\d+) clear outliers? \(([\d.]+)%", ending)
    right = int(said[1]) == c.clear.sum() and near(said[2], 100 * c.clear.mean()) if said else None
    compared = len({groups(fit) for fit in c.fits}) > 1 or "best described" not in lead
    return compared and int(count) == c.res.G - c.spent and (right if said else not c.clear.any())


def agreed(c, G, value):
    alike = [fit for fit in c.fits if fit.valid and groups(fit) == int(G)]
    codes = [fit.rows().group[fit.sample.counted] for fit in alike]
    means = (np.mean([rand(one, b) for b in codes if b is not one]) for one in codes)
    return any(near(value, mean) for mean in means)


def rand(one, other):
    table = np.bincount(one * 10 + other, minlength=100).reshape(10, 10)
    both, a, b, total = (np.sum(x * (x - 1)) for x in (table, table.sum(0), table.sum(1), len(one)))
    room = (a + b) / 2 - a * b / total
    return (both - a * b / total) / room if room else 1.0


def at_end(c, group, share, name, value, end):
    column = c.X[name][~c.clear] if c.auto else c.X[name]
    own = column[pd.Series(np.asarray(c.res.getCluster()))[column.index] == int(group)].dropna()
    extreme = column.max() if end == "highest" else column.min()
    return near(value, extreme) and near(share, 100 * (own == extreme).mean())


def heading(c, loglik, n, count, value, rest):
    fitted = len(c.X) - c.auto * c.clear.sum()
    z, entropy = np.asarray(c.res.getPosterior()), re.search(r"entropy (\S+)", rest)
    return (
        (int(n), int(count)) == (fitted, c.res.npar)
        and near(loglik, c.res.loglik)
        and near(value, 2 * c.res.loglik - c.res.npar * np.log(fitted))
        and (not entropy or near(entropy[1], relative_entropy(z)))
    )


def relative_entropy(z):
    return 1 + np.sum(z * np.log(z.clip(1e-300))) / (len(z) * np.log(z.shape[1]))


def searched(c, first, last, ways):
    counts = [groups(fit) for fit in c.fits]
    both = len({fit.sample.powers is None for fit in c.fits}) == 2
    return (int(first), int(last or first), bool(ways)) == (min(counts), max(counts), both)


def degenerate_leads(c, model):
    flawed = [f for f in c.fits if f.status == "degenerate" and str(f.candidate) == model]
    return max(map(bic, flawed)) > (best(c.fits) if c.auto else c.bic)


def listed(text):
    return {int(each) for each in re.findall(r"\d+", text.partition(" and ")[0])}


def open_pairs(c):
    return c.res.dips.query("not dips")[["group", "other"]].to_numpy()


def offered(c, G, verdict, columns, position):
    other = c.res.alternatives()[int(position)]
    differs = rand(np.asarray(other.getCluster()), np.asarray(c.res.getCluster())) < 0.75
    named = set(columns.split(", ")) <= set(other.columns)
    return differs and named and (int(G), verdict) == (other.G, other.verdict)


def described(c, group, line):
    """High and low are against the other groups."""
    shares = np.asarray(c.res.getPosterior()) * ~c.clear[:, None]
    if int(group) > c.res.G:
        return False
    own, rest = shares[:, int(group) - 1], np.delete(shares, int(group) - 1, 1).sum(axis=1)
    if own.sum() < 0.5:
        return line == "no rows, apart from outliers"

    def holds(way, name):
        seen = c.X[name].notna().to_numpy()
        if not (own[seen].any() and rest[seen].any()):
            return False
        means = [np.average(c.X[name][seen], weights=each[seen]) for each in (own, rest)]
        return (means[0] > means[1]) == (way == "high")

    traits = re.findall(r"(high|low) (\w+)", line)
    return all(holds(*each) for each in traits) and bool(traits or "near the average" in line)


CLAIMS = {
    r"Group N: (.+)": described,
    r"Every line has the chosen model, (\w+ [EVI]{3})\.": lambda c, model: c.name.startswith(model),
    r"The lines but for the chosen G were fitted afterwards.*": lambda c: c.auto,
    r"Each line but the chosen one has the best model by BIC for its G\.": lambda c: all(
        line.chosen
        or line.status != "converged"
        or near(f"{line.BIC:.2f}", best(c.fits, lambda f, G=line.G: groups(f) == G))
        for line in c.res.getEnumeration().itertuples()
    ),
    r"(?:Verdict: |The verdict is “)(\w+)”?\.": lambda c, word: word == c.res.verdict,
    r"The rows form one group(?:, apart from outliers)?\.": lambda c: c.res.G - c.spent == 1,
    r"The rows thin out between the groups.*": lambda c: c.res.G > 1 and not len(open_pairs(c)),
    r"(?:The groups run into|They are cuts,|The rows are too few to show) .*": lambda c: (
        set(open_pairs(c).ravel()) >= set(c.res.dips["group"])
    ),
    r"Groups (.+ (?:run into each other|show no clear dip).*)": lambda c, text: (
        set(map(int, re.findall(r"\d", text))) == set(open_pairs(c).ravel())
    ),
    r"Or N groups \((\w+)\) by T: res.alternatives\(\)\[(\d)\]": offered,
    r"The fits also support (another answer|other answers)\.": lambda c, how: (
        len(c.res.alternatives()) == 1 + how.endswith("s")
    ),
    r"(\w+) of 20 fresh starts reached this maximum.*": lambda c, count: (
        c.res.replication["reached"] == (0 if count == "None" else int(count))
    ),
    r"(\d+) of 20 fresh starts did at least as well, and (\d+) found a higher maximum\.": (
        lambda c, *counts: (
            [*map(int, counts)] == [c.res.replication[k] for k in ("reached", "higher")]
        )
    ),
    r"This maximum of the likelihood was reached only once, .*": lambda c: (
        not c.res.replication["reached"] + c.res.replication["searches_reached"]
    ),
    r"Another start of this model reaches a log-likelihood N higher\.": lambda c, gain: near(
        gain, c.res.replication["gain"]
    ),
    r"Runner-up: M(?: \(.*\))?, which is N behind\.": behind,
    r"Best of N candidates by (BIC \(larger is better\)|consensus): M": lambda c, n, by, m: (
        (int(n), m) == (len(c.fits), c.name) and (c.auto or c.bic == best(c.fits))
    ),
    r"(?:Fit:|The chosen model is) M\.?": lambda c, m: m == c.name,
    r"([EVI]{3})(?::| describes the form of the groups:) (\w+), .*": lambda c, code, form: (
        code == c.res.model and form == WORDS.get(code[1:], "ellipsoidal")
    ),
    r"Log-likelihood N, n = N, N parameters, BIC N(.*)": heading,
    r"The criteria use n = N\.": lambda c, n: int(n) == len(c.X) - c.auto * c.clear.sum(),
    r"The relative entropy is N, .*": lambda c, value: near(
        value, relative_entropy(np.asarray(c.res.getPosterior()))
    ),
    r"Columns?(?: fitted)?: T\.?": lambda c, text: are_first(text, c.res.columns),
    r"Selected: T": lambda c, text: are_first(text, c.res.selected),
    r"Sought the groups in T, and took N other columns? for idle\.": lambda c, text, n: (
        names(text) == sorted(c.res.selected) and int(n) + len(names(text)) == c.fitted.shape[1]
    ),
    r"The structure is that of N principal components\.": lambda c, k: (
        int(k) == c.res.project().shape[1] < len(c.res.selected)
    ),
    r"Reduced the N columns, each divided by its range, to N principal components.*": (
        lambda c, p, k: (int(p), int(k)) == (c.fitted.shape[1], c.res.project().shape[1])
    ),
    r"Fits in N competed too\.": lambda c, k: (
        {len(fit.sample.columns) for fit in c.fits} == {int(k), c.res.dimensions}
    ),
    r"Of N columns, these are the N that best separate the groups.*": lambda c, p, n: (
        int(n) < int(p) == c.fitted.shape[1] and c.res.G > 1
    ),
    r"Row N, far T: (\w+) is N, expected .*": lambda c, row, how, name, value: (
        np.isclose(float(value), c.X[name][int(row)], 1e-3, 1e-3)
        and WAYS[how] == c.res.explain(int(row))["way"][0]
    ),
    r"Groups and outliers in N rows and N columns?": lambda c, n, p: (
        (int(n), int(p)) == c.fitted.shape
    ),
    r"Missing: N of N cells, in N rows?\.": lambda c, gaps, cells, rows: (
        [int(gaps), int(cells), int(rows)]
        == [c.fitted.isna().sum().sum(), c.fitted.size, c.fitted.isna().any(axis=1).sum()]
    ),
    r"The (?:columns were standardised|.*log-likelihood and criteria refer to .*)\.": (
        lambda c: c.auto
    ),
    r"Transformed for the fit: T\.": lambda c, text: (
        re.findall(r"\((\w+)", text) == list(c.res.transform)
    ),
    r"Their centres are medians\.": lambda c: bool(c.res.transform),
    r"(The rows are best described as|.*[Tt]he fit has) N groups?, T\.": (answer),
    r"The fit spends N further groups? on them\.": lambda c, n: int(n) == c.spent,
    r"Groups? T consists? mostly of clear outliers, .*": lambda c, text: c.spent > 0,
    r"No row is a clear outlier\.": lambda c: not c.clear.any(),
    r"N clear outliers?, (?:the oddest first, )?counting from 0": lambda c, n: (
        int(n) == c.clear.sum()
    ),
    r"Set aside N clear outliers?, .*": lambda c, n: c.auto and int(n) == c.clear.sum(),
    r"Row N: (\w+) is N, expected .*": lambda c, row, name, value: (
        c.clear[int(row)] and np.isclose(float(value), c.X[name][int(row)], 1e-3, 1e-3)
    ),
    r"(?:Rows ([\d, ]+)(?: and N more)? form|Groups? .+ \(N rows\) \w+) a suspect group, .*": (
        lambda c, text, more, n: (
            c.suspect[list(listed(text or ""))].all()
            and int(n or more or 1) <= (c.suspect | c.clear).sum()
        )
    ),
    r"Signs of a fault: they are consecutive, from row N to row N\.": lambda c, first, last: (
        (c.suspect | c.clear)[int(first) : int(last) + 1].mean() >= 0.8
    ),
    r"Rows? ([\d, ]+)": lambda c, text: c.clear[list(listed(text))].all(),
    r"N% of the rows are clear outliers.*": lambda c, share: near(share, 100 * c.clear.mean()),
    r"N bad rows?, counting from 0: T": lambda c, n, text: (
        int(n) == c.bad.sum() and c.bad[list(listed(text))].all()
    ),
    r"No row is bad\.": lambda c: not c.bad.any(),
    r"A Gaussian fit flags no bad points\.": lambda c: not c.res.contamination,
    r"The fit takes N% of the rows as bad points, .*": lambda c, share: near(
        share, 100 * c.bad.mean()
    ),
    r"Left out T, which would distort the groups\.": left_out,
    r"Searched G = (\d)(?: to (\d))? on the (?:standardised columns|components)(, with .*)?\.": (
        searched
    ),
    r"Larger G were skipped, .*": lambda c: max(map(groups, c.fits)) < max(c.asked),
    r"The returned model has .* as the most agreed fit, with a BIC that is N (\w+)\.": (
        lambda c, gain, way: any(
            near(gain, (c.bic - bic(fit)) * (1 if way == "higher" else -1))
            for fit in c.fits
            if groups(fit) == c.res.G
        )
    ),
    r"It was estimated with those groups held fixed(?:, so .* differs a little)?\.": lambda c: (
        "label=" in str(c.res.summary())
    ),
    r"No (valid )?fit with more groups has a better BIC\.": lambda c, valid: (
        not any(
            bic(fit) > best(c.fits, lambda f: groups(f) == 1)
            for fit in c.fits
            if groups(fit) > 1 and (fit.valid or not valid)
        )
    ),
    r"(?:No fit with more groups could be compared|Every fit with more groups failed) .*": (
        lambda c: not any(fit.valid and groups(fit) > c.res.G for fit in c.fits)
    ),
    r"Too few fits are valid for a consensus, .*": lambda c: (
        sum(fit.valid and groups(fit) == c.res.G for fit in c.fits) < 4
    ),
    r"Of N candidates, the consensus .* an agreement of N, .*": lambda c, n, value: (
        int(n) == len(c.fits) and agreed(c, c.res.G, value)
    ),
    r"(?:Fits with fewer .* t|T)he valid candidate with the best BIC, N, has N groups?\.": (
        lambda c, value, G: (
            near(value, best(c.fits))
            and best(c.fits) == best(c.fits, lambda f: groups(f) == int(G))
        )
    ),
    r"The fits with N groups agree poorly \(N\), .*": lambda c, G, value: (
        agreed(c, G, value) and float(value) <= 0.5
    ),
    r"The fits agree (more|about as much) on N groups \(N\) \w+ on N \(N\)\.": (
        lambda c, how, other, a, own, b: (
            agreed(c, other, a)
            and agreed(c, own, b)
            and int(own) == c.res.G
            and (float(a) > float(b) if how == "more" else abs(float(a) - float(b)) < 0.111)
        )
    ),
    r"One group and N groups fit almost equally well: BIC differs by only N\.": (
        lambda c, G, gap: near(
            gap,
            abs(np.subtract(*(best(c.fits, lambda f, k=k: groups(f) == k) for k in (1, int(G))))),
        )
    ),
    r"A single group describes the rows better than this model, by N in BIC\.": lambda c, gap: (
        1 not in c.asked or near(gap, best(c.fits, lambda f: groups(f) == 1) - c.bic)
    ),
    r"The best G, N, is the (largest|smallest) tried\.": lambda c, G, end: (
        int(G) == c.res.G == (max if end == "largest" else min)(c.asked)
    ),
    r"In this run T (?:was|were) imposed, .*": lambda c, text: (
        ("number of groups" in text, "structure" in text) == (len(c.asked) == 1, c.picked)
    ),
    r"(?:It|This one) was picked from a search of N candidates.*": lambda c, n: (
        c.picked and int(n) == len(c.fits)
    ),
    r"Among N candidates the choice was T: the runner-up \(M\) is N behind in BIC\.": (
        lambda c, n, words, model, gap: (
            int(n) == len(c.fits)
            and behind(c, model, gap)
            and near(gap, lead := c.bic - best(c.fits, lambda f: str(f.candidate) != c.name))
            and graded(words, lead)
        )
    ),
    r"The number of groups is T: the best fit with another number \(.*\) is N behind\.": (
        lambda c, words, gap: (
            graded(words, lead := c.bic - best(c.fits, lambda f: groups(f) != c.res.G))
            and near(gap, lead)
        )
    ),
    r"No other number of groups was compared\.": lambda c: (
        best(c.fits, lambda f: groups(f) != c.res.G) == -np.inf
    ),
    r"The choice is close: M is (?:only N behind|level)\.": lambda c, model, gap: (
        behind(c, model, gap or "0.00") and float(gap or 0) <= 2
    ),
    r"Of the other candidates, T\.": outcomes,
    r"For M(?: and \d+ more)?, T\.": lambda c, model, reason: any(
        str(fit.candidate) == model and fit.reason == reason and not fit.valid for fit in c.fits
    ),
    r"A degenerate fit \(M\) would have won: .*": degenerate_leads,
    r"A fit with more groups \(M\) leads by \S+ in BIC, but is degenerate: .*": degenerate_leads,
    r"No degenerate fit would have won\.": lambda c: not any(bic(fit) > c.bic for fit in c.fits),
    r"The chosen fit had not converged by iteration N, .*": lambda c, n: (
        (c.res.status, c.res.iter_stop) == ("iteration limit", int(n))
    ),
    r"The chosen fit .*is degenerate.*": lambda c: c.res.status == "degenerate",
    r"The fit has (?:N groups and )?N parameters for only N rows\.": lambda c, G, count, n: (
        (int(G or 1), int(count), int(n)) == (c.res.G, c.res.npar, len(c.used))
    ),
    r"Only N rows cannot bear .*": lambda c, n: (int(n), c.res.G) == (len(c.used), 1),
    r"Column '(\w+)' is T, to within its rounding\.": determined,
    r"Columns? T (?:has only|have at most) N distinct values, .*": lambda c, text, n: (
        c.used[names(text)].nunique().max() == int(n)
    ),
    r"Columns? T ha(?:s|ve) the value N, (?:far from all others|and no other below 0)\.": (
        lambda c, text, value: all(
            (rest := c.X[name].dropna())[rest != float(value)].sub(float(value)).abs().min() >= 1
            for name in names(text)
        )
    ),
    r"Columns? T (?:is|are) mostly empty, (?:and so not fitted|with a value in N% .*)\.": (
        lambda c, text, share: (
            (seen := c.used[names(text)].notna().mean().max()) < 0.5
            and (near(share, 100 * seen) if share else not set(names(text)) & set(c.res.columns))
        )
    ),
    r"Columns? T (?:is|are) observed in fewer than N rows, .*": lambda c, text, n: (
        c.used[names(text)].count().max() < int(n)
    ),
    r"Columns? T (?:is|are) skewed\.": lambda c, text: c.X[names(text)].skew().abs().max() > 0.3,
    r"In group N, N% of the values of '(\w+)' are N, its (\w+)\.": at_end,
    r"Group N (?:is thinly spread|is small|takes both tails|joins a compact).*": lambda c, g: (
        1 <= int(g) <= c.res.G > 1
    ),
}
PATTERNS = {
    re.compile(
        re.sub(r"(?<![\w\\\[|])[NMT](?![\w)])|(?<=\\\()[NM]", lambda m: PARTS[m[0]], text)
    ): claim
    for text, claim in CLAIMS.items()
}
