"""RIMLE and OTRIMLE (Coretto and Hennig, 2016): Gaussian groups over a constant noise density."""
