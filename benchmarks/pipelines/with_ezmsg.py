"""ezmsg: its blocking LSL inlet, projection first, and all units in one process."""

import ezmsg.core as ez
import pylsl
from ezmsg.lsl.inlet import LSLInfo, LSLInletUnit
from ezmsg.sigproc.affinetransform import AffineTransform
from ezmsg.sigproc.butterworthfilter import ButterworthFilter
from ezmsg.util.messages.axisarray import AxisArray
from work import BAND_HZ, ORDER, SPATIAL, STREAM, LogVariance


class Output(ez.Unit):
    INPUT_SIGNAL = ez.InputStream(AxisArray)

    async def initialize(self):
        self.output = LogVariance()

    @ez.subscriber(INPUT_SIGNAL)
    async def decode(self, message):
        self.output.push(message.data)


if __name__ == "__main__":
    inlet = LSLInletUnit(info=LSLInfo(name=STREAM), processing_flags=pylsl.proc_none, use_lsl_clock=True)
    project = AffineTransform(weights=SPATIAL)
    band = ButterworthFilter(order=ORDER, cuton=BAND_HZ[0], cutoff=BAND_HZ[1], coef_type="sos")
    output = Output()
    ez.run(
        components={"INLET": inlet, "PROJECT": project, "BAND": band, "OUTPUT": output},
        connections=(
            (inlet.OUTPUT_SIGNAL, project.INPUT_SIGNAL),
            (project.OUTPUT_SIGNAL, band.INPUT_SIGNAL),
            (band.OUTPUT_SIGNAL, output.INPUT_SIGNAL),
        ),
        force_single_process=True,
    )
