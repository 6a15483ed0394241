"""Part III: Box-Jenkins."""

from tslab.box_jenkins.correlograms import correlogram
from tslab.box_jenkins.dickey_fuller import adf
from tslab.box_jenkins.differencing import difference, undifference
from tslab.box_jenkins.extended_acf import eacf
from tslab.box_jenkins.levinson import durbin_levinson
from tslab.box_jenkins.portmanteau import box_pierce, ljung_box, mcleod_li
from tslab.box_jenkins.power import box_cox
from tslab.box_jenkins.process import ArimaProcess
from tslab.box_jenkins.stationarity_kpss import kpss

__all__ = [
    "ArimaProcess",
    "adf",
    "box_cox",
    "box_pierce",
    "correlogram",
    "difference",
    "durbin_levinson",
    "eacf",
    "kpss",
    "ljung_box",
    "mcleod_li",
    "undifference",
]
