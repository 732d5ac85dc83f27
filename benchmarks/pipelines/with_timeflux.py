"""Timeflux: one graph at 1000 Hz, projection first, and its own LSL and IIR nodes."""

import pandas as pd
from timeflux.core.manager import Manager
from timeflux.core.node import Node
from work import BAND_HZ, ORDER, RATE_HZ, SPATIAL, STREAM, LogVariance


class Project(Node):
    def update(self):
        if self.i.ready():
            self.o.data, self.o.meta = (
                pd.DataFrame(self.i.data.values @ SPATIAL, self.i.data.index),
                self.i.meta,
            )


class Output(Node):
    def __init__(self):
        self._output = LogVariance()

    def update(self):
        if self.i.ready():
            self._output.push(self.i.data.values)


if __name__ == "__main__":
    band = {"frequencies": list(BAND_HZ), "rate": RATE_HZ, "order": ORDER}
    nodes = [
        {"id": "inlet", "module": "timeflux.nodes.lsl", "class": "Receive", "params": {"value": STREAM}},
        {"id": "project", "module": "with_timeflux", "class": "Project"},
        {"id": "band", "module": "timeflux_dsp.nodes.filters", "class": "IIRFilter", "params": band},
        {"id": "output", "module": "with_timeflux", "class": "Output"},
    ]
    edges = [{"source": nodes[i]["id"], "target": nodes[i + 1]["id"]} for i in range(3)]
    Manager({"graphs": [{"id": "decode", "nodes": nodes, "edges": edges, "rate": 1000}]}).run()
