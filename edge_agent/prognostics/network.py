"""An ONNX network that gives the life fraction, checked when it is loaded."""

import math
import os
import re
from collections.abc import Sequence

import numpy as np

# How ONNX encodes a tensor that is kept in another file, which no hash would cover.
_EXTERNAL_DATA = re.compile(rb"\x6a.{1,2}\x0a\x08location\x12", re.DOTALL)


class Network:
    """It takes age, previous age, the features now and the features before, all unscaled."""

    def __init__(self, content: bytes, features: int, interval: float) -> None:
        os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
        import onnxruntime

        if _EXTERNAL_DATA.search(content):
            raise ValueError("the network keeps weights in another file; export it as one file")
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.enable_cpu_mem_arena = False
        options.log_severity_level = 4
        try:
            self._session = onnxruntime.InferenceSession(
                content, options, providers=["CPUExecutionProvider"]
            )
        except Exception as error:  # onnxruntime's errors share no narrower class.
            raise ValueError(
                f"the network cannot be loaded ({str(error).strip():.200}); "
                "export it to ONNX again, with opset 17 and IR version 8"
            ) from None
        self._check(2 + 2 * features, interval)

    def _check(self, width: int, interval: float) -> None:
        wanted = (
            f"export one that takes float32 rows of {width} numbers (age, previous age, the "
            "features now, the features before) and gives the life fraction, shape [N, 1]"
        )
        inputs = self._session.get_inputs()
        if len(inputs) != 1:
            raise ValueError(f"the network has {len(inputs)} inputs; {wanted}")
        self._input = inputs[0].name
        self._outputs = [output.name for output in self._session.get_outputs()]
        trial = np.array([[2 * interval, interval] + [1] * (width - 2)], np.float32)
        try:
            answers = self._session.run(self._outputs, {self._input: trial})
        except Exception:
            raise ValueError(
                f"the network does not run on a trial row: it takes {inputs[0].type} of shape "
                f"{inputs[0].shape}; {wanted}"
            ) from None
        shapes = [list(np.shape(answer)) for answer in answers]
        if shapes != [[1, 1]] or np.asarray(answers[0]).dtype.kind != "f":
            raise ValueError(f"for one row the network gives shapes {shapes}; {wanted}")
        if not np.isfinite(answers[0]).all():
            raise ValueError(f"the network gives {answers[0].item()} on a trial row; {wanted}")

    def life_fraction(self, row: Sequence[float]) -> float:
        """One row a call, so that a result never depends on what else is waiting."""
        feed = {self._input: np.array((row,), np.float32)}
        fraction: float = self._session.run(self._outputs, feed)[0].item()
        if not math.isfinite(fraction):
            raise FloatingPointError(f"the network gave {fraction} for {tuple(row)}")
        return fraction
