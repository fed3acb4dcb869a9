"""Small ONNX files, as another tool might export them."""

import numpy as np
from onnx import TensorProto, helper, numpy_helper


def linear_network(weights, bias=0.0, then="Identity", kind=TensorProto.FLOAT):
    """`then`(rows · weights + bias)."""
    dtype = helper.tensor_dtype_to_np_dtype(kind)
    weights = np.array(weights, dtype).reshape(len(weights), -1)
    graph = helper.make_graph(
        [helper.make_node("Gemm", ["x", "w", "b"], ["s"]), helper.make_node(then, ["s"], ["y"])],
        "elsewhere",
        [helper.make_tensor_value_info("x", kind, ["N", len(weights)])],
        [helper.make_tensor_value_info("y", kind, ["N", weights.shape[1]])],
        [numpy_helper.from_array(weights, "w"), numpy_helper.from_array(dtype.type([bias]), "b")],
    )
    return helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 17)])
