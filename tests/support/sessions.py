"""Looking into a running session, and into the tables of a study."""

import csv
from contextlib import suppress

import psutil

from bbci_online.network.control import NoAnswer
from support.ending import pythons_under
from support.processes import wait_for


def child(session, command):
    def found():
        with suppress(psutil.Error):
            return [process for process in pythons_under(session) if command in process.cmdline()]

    return wait_for(found)[0]


def params(rig):
    with suppress(NoAnswer):
        return rig.request({"get": True}, timeout_s=0.25)["params"]
    return {}


def rows(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))
