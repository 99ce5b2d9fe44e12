"""The model's formulas in plain NumPy and SciPy, and simulated data. Nothing here is tuned."""

import numpy as np
from scipy.special import logsumexp
from scipy.stats import multivariate_normal

CODES = "EII VII EEI VEI EVI VVI EEE VEE EVE EEV VVE VEV EVV VVV".split()


def simulate(n, p, groups=2, seed=0, bad=0.05, apart=4.0):
    """Rows and their groups. The share ``bad`` of the rows has four times the spread."""
    rng = np.random.default_rng(seed)
    truth = np.arange(n) % groups
    X = rng.standard_normal((n, p)) * np.where(rng.random((n, 1)) < bad, 4.0, 1.0)
    for g in range(groups):
        turn = np.linalg.qr(rng.standard_normal((p, p)))[0]
        X[truth == g] = X[truth == g] * rng.uniform(0.5, 1.5, p) @ turn + apart * g
    return X, truth


def memberships(truth, doubt=0.1):
    """Soft memberships, (n, G), that lean to the true groups."""
    groups = truth.max() + 1
    return (1 - doubt) * np.eye(groups)[truth] + doubt / groups


def fitted(result):
    """The candidates that did not fail, of which there must be some."""
    fits = [fit for fit in result.models if fit.status != "failed"]
    assert fits
    return fits


def is_sound(fit):
    return fit.status in ("converged", "iteration limit")


def bad_rows(fit):
    """Positions of the flagged rows."""
    return np.flatnonzero(fit.detection["innergroup"] == "bad")


def log_terms(X, fit):
    """The logs of each group's good and bad part of the density, (n, G) each."""
    good, bad = np.full((2, len(X), fit.G), -np.inf)
    for g, (prior, mean, covariance) in enumerate(zip(fit.prior, fit.mu, fit.Sigma, strict=True)):
        # In units of the group's spread, so that SciPy takes no small variance for zero.
        spread = np.sqrt(np.diag(covariance))
        rows, correlation = (X - mean) / spread, covariance / np.outer(spread, spread)
        base = np.log(prior) - np.log(spread).sum()
        good[:, g] = base + multivariate_normal(cov=correlation).logpdf(rows)
        if fit.contamination:
            good[:, g] += np.log(fit.alpha[g])
            inflated = multivariate_normal(cov=fit.eta[g] * correlation).logpdf(rows)
            bad[:, g] = base + np.log1p(-fit.alpha[g]) + inflated
    return good, bad


def e_step(X, fit):
    """The log-likelihood, the posteriors z and the probabilities v of being good."""
    good, bad = log_terms(X, fit)
    joint = np.logaddexp(good, bad)
    density = logsumexp(joint, axis=1, keepdims=True)
    return density.sum(), np.exp(joint - density), np.exp(good - joint)


def distances(X, fit):
    """Squared Mahalanobis distances, (n, G)."""
    pairs = zip(fit.mu, fit.Sigma, strict=True)
    return np.column_stack([((X - m) * np.linalg.solve(S, (X - m).T).T).sum(1) for m, S in pairs])


def moments(X, weights):
    """Weighted means (G, p) and scatters (G, p, p), from (n, G) weights."""
    means = weights.T @ X / weights.sum(axis=0)[:, None]
    pairs = zip(weights.T, means, strict=True)
    return means, np.array([(w * (X - m).T) @ (X - m) for w, m in pairs])


def covariances(code, scatters, sizes):
    """The update of Celeux and Govaert (1995), for the structures that have a closed form."""
    p = scatters.shape[1]
    volume, shape, orientation = code.ljust(3, "I")
    if shape == "I":
        scatters = np.trace(scatters, axis1=1, axis2=2)[:, None, None] / p * np.eye(p)
    elif orientation == "I":
        scatters = scatters * np.eye(p)
    if code == "EEV":
        values, vectors = np.linalg.eigh(scatters)
        return vectors * values.sum(axis=0) @ vectors.transpose(0, 2, 1) / sizes.sum()
    if code in ("EVI", "EVV"):
        volumes = np.linalg.det(scatters) ** (1 / p)
        return scatters / volumes[:, None, None] * volumes.sum() / sizes.sum()
    if volume == "E":
        return np.broadcast_to(scatters.sum(axis=0) / sizes.sum(), scatters.shape)
    return scatters / sizes[:, None, None]


def count_parameters(code, G, p, contaminated):
    """Table 1 of Celeux and Govaert (1995), with two more for each contaminated group."""
    full = p * (p + 1) // 2
    own = {
        "E": 1,
        "V": G,
        "EII": 1,
        "VII": G,
        "EEI": p,
        "VEI": p + G - 1,
        "EVI": G * p - G + 1,
        "VVI": G * p,
        "EEE": full,
        "VEE": full + G - 1,
        "EVE": full + (G - 1) * (p - 1),
        "EEV": G * full - (G - 1) * p,
        "VVE": full + (G - 1) * p,
        "VEV": G * full - (G - 1) * (p - 1),
        "EVV": G * full - (G - 1),
        "VVV": G * full,
    }
    return G - 1 + G * p + own[code] + 2 * G * contaminated


def criteria(loglik, q, z):
    """The eight criteria of a fit with q parameters and the posteriors z."""
    n = len(z)
    aicc = aicu = -np.inf
    if n > q + 1:
        aicc = 2 * loglik - 2 * q * n / (n - q - 1)
        aicu = aicc - n * np.log(n / (n - q - 1))
    return {
        "AIC": 2 * loglik - 2 * q,
        "AIC3": 2 * loglik - 3 * q,
        "AICc": aicc,
        "AICu": aicu,
        "AWE": 2 * loglik - 2 * q * (3 / 2 + np.log(n)),
        "BIC": 2 * loglik - q * np.log(n),
        "CAIC": 2 * loglik - q * (1 + np.log(n)),
        "ICL": 2 * loglik - q * np.log(n) + 2 * np.log(z.max(axis=1)).sum(),
    }


def obeys(code, Sigma, tolerance=1e-6):
    """Whether (G, p, p) covariances are positive definite and have this structure."""
    volume, shape, orientation = code.ljust(3, "I")
    values = np.linalg.eigvalsh(Sigma)
    if values.min() <= 0:
        return False
    volumes = np.exp(np.log(values).mean(axis=1))
    unit, eye = Sigma / volumes[:, None, None], np.eye(Sigma.shape[1])

    def same(a, b):
        return np.abs(a - b).max() <= tolerance * np.abs(b).max()

    rules = [same(unit, unit.transpose(0, 2, 1))]
    if volume == "E":
        rules.append(same(volumes, volumes[0]))
    if shape == "I":
        rules.append(same(unit, eye))
    if shape == "E" and orientation == "V":
        rules.append(same(values / volumes[:, None] / (values[0] / volumes[0]), 1.0))
    elif shape == "E":
        rules.append(same(unit, unit[0]))
    if orientation == "I":
        rules.append(same(unit, unit * eye))
    if orientation == "E":  # matrices share their axes if and only if they commute
        rules += [same(a @ b, b @ a) for a in unit for b in unit]
    return all(rules)


def nests(outer, inner):
    """Whether every fit of the candidate ``inner`` is one of ``outer`` too."""
    letters = zip(outer.model, inner.model, strict=True)
    return (
        outer.G == inner.G
        and outer.contamination >= inner.contamination
        and all("IEV".index(a) >= "IEV".index(b) for a, b in letters)
    )


def check_fit(X, fit):
    """Assert that all that a fit reports follows from its parameters."""
    X, name = np.asarray(X, dtype=float).reshape(len(X), -1), repr(fit)
    loglik, z, v = e_step(X, fit)
    np.testing.assert_allclose(fit.loglik, loglik, rtol=1e-9, atol=1e-7, err_msg=name)
    np.testing.assert_allclose(fit.posterior, z, atol=1e-7, err_msg=name)
    np.testing.assert_allclose(fit.v, v, atol=1e-7, err_msg=name)
    np.testing.assert_allclose(fit.prior.sum(), 1, rtol=1e-12, err_msg=name)
    expected = criteria(loglik, fit.npar, z)
    found = [fit.IC[key] for key in expected]
    np.testing.assert_allclose(found, [*expected.values()], rtol=1e-9, atol=1e-6, err_msg=name)
    assert obeys(fit.model, fit.Sigma), name
