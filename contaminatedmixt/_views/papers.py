"""The papers that a write-up cites, by the keys that the methods' records use."""

from __future__ import annotations

from typing import NamedTuple


class Paper(NamedTuple):
    """In a sentence, and in a list of references."""

    cited: str
    reference: str


PAPERS = {
    "contaminated": Paper(
        "Punzo and McNicholas, 2016",
        "Punzo, A. and McNicholas, P. D. (2016). Parsimonious mixtures of multivariate "
        "contaminated normal distributions. Biometrical Journal, 58, 1506-1537.",
    ),
    "package": Paper(
        "Punzo, Mazza and McNicholas, 2018",
        "Punzo, A., Mazza, A. and McNicholas, P. D. (2018). ContaminatedMixt: An R package for "
        "fitting parsimonious mixtures of multivariate contaminated normal distributions. Journal "
        "of Statistical Software, 85. doi:10.18637/jss.v085.i10",
    ),
    "normal": Paper(
        "Celeux and Govaert, 1995",
        "Celeux, G. and Govaert, G. (1995). Gaussian parsimonious clustering models. Pattern "
        "Recognition, 28, 781-793.",
    ),
    "latent": Paper(
        "Goodman, 1974",
        "Goodman, L. A. (1974). Exploratory latent structure analysis using both identifiable and "
        "unidentifiable models. Biometrika, 61, 215-231.",
    ),
    "noise": Paper(
        "Banfield and Raftery, 1993",
        "Banfield, J. D. and Raftery, A. E. (1993). Model-based Gaussian and non-Gaussian "
        "clustering. Biometrics, 49, 803-821.",
    ),
    "t": Paper(
        "Andrews and McNicholas, 2012",
        "Andrews, J. L. and McNicholas, P. D. (2012). Model-based clustering, classification, and "
        "discriminant analysis via mixtures of multivariate t-distributions. Statistics and "
        "Computing, 22, 1021-1029.",
    ),
    "scaled": Paper(
        "Punzo and Tortora, 2021",
        "Punzo, A. and Tortora, C. (2021). Multiple scaled contaminated normal distribution and "
        "its application in clustering. Statistical Modelling, 21, 332-358.",
    ),
    "oclust": Paper(
        "Clark and McNicholas, 2024",
        "Clark, K. M. and McNicholas, P. D. (2024). Finding outliers in Gaussian model-based "
        "clustering. Journal of Classification, 41, 313-337.",
    ),
    "rimle": Paper(
        "Coretto and Hennig, 2016",
        "Coretto, P. and Hennig, C. (2016). Robust improper maximum likelihood: tuning, "
        "computation, and a comparison with other methods for robust Gaussian clustering. Journal "
        "of the American Statistical Association, 111, 1648-1659.",
    ),
    "tclust": Paper(
        "García-Escudero, Gordaliza, Matrán and Mayo-Iscar, 2008",
        "García-Escudero, L. A., Gordaliza, A., Matrán, C. and Mayo-Iscar, A. (2008). A general "
        "trimming approach to robust cluster analysis. The Annals of Statistics, 36, 1324-1345.",
    ),
    "outcomes": Paper(
        "Bolck, Croon and Hagenaars, 2004",
        "Bolck, A., Croon, M. and Hagenaars, J. (2004). Estimating latent structure models with "
        "categorical variables: one-step versus three-step estimators. Political Analysis, 12, "
        "3-27.",
    ),
    "covariates": Paper(
        "Bakk and Kuha, 2018",
        "Bakk, Z. and Kuha, J. (2018). Two-step estimation of models between latent classes and "
        "external variables. Psychometrika, 83, 871-892.",
    ),
}
