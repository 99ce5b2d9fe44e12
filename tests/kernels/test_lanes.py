import numpy as np

from contaminatedmixt._kernels.compiler import entry
from contaminatedmixt._kernels.lanes import exp, log, store, wide
from contaminatedmixt._kernels.layout import WIDE, Array2


@entry
def exp_and_log(table: Array2):
    for i in range(0, table.shape[1], WIDE):
        store(table, (0, i), exp(wide(table, (0, i))))
        store(table, (1, i), log(wide(table, (1, i))))


def test_exp_and_log_agree_with_numpy():
    powers = -np.r_[0, np.geomspace(1e-300, 1, 1023), np.linspace(0, 199.9, 3072)]
    numbers = np.r_[1, np.geomspace(1e-300, 1e300, 1023), np.linspace(0.5, 40, 3072)]
    table = np.array([powers, numbers])
    exp_and_log(table)
    np.testing.assert_allclose(table[0], np.exp(powers), rtol=5e-14)
    np.testing.assert_allclose(table[1], np.log(numbers), rtol=5e-15)


def test_exp_of_a_very_low_power_vanishes():
    table = np.array([np.r_[-np.geomspace(750, 1e308, WIDE - 1), -np.inf], np.ones(WIDE)])
    exp_and_log(table)
    assert not table.any()
