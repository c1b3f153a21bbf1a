from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from host_tools.page import convolving
from host_tools.page.convolving import Convolution, framed, inside
from host_tools.page.network import LAYERS


def naive(values, kernel, bias, layer):
    margin, step = (layer.side - 1) // 2 * layer.dilation, layer.stride
    padded = np.pad(values, ((margin, margin), (margin, margin), (0, 0)))
    rows, columns = len(values) // step, values.shape[1] // step
    sums = np.zeros((rows, columns, 1)) + bias
    for y, x in product(range(layer.side), repeat=2):
        sums += padded[y * layer.dilation :: step, x * layer.dilation :: step][:rows, :columns] @ kernel[y, x]
    return sums.clip(0) if layer.rectified else sums


@pytest.mark.parametrize("name", ["down2", "down4", "near", "wide", "up8", "maps"])
@given(rows=st.integers(1, 23), columns=st.integers(1, 11), chunk=st.sampled_from([1, 5000, 1 << 17]))
def test_each_kind_of_layer_is_a_plain_convolution_in_a_frame_of_zeros(name, rows, columns, chunk):
    layer, rng = LAYERS[name], np.random.default_rng(0)
    columns *= 4 if name == "down2" else 1
    kernel = rng.normal(0, 0.1, (layer.side, layer.side, layer.inputs, layer.outputs)).astype(np.float32)
    bias = rng.normal(size=layer.outputs).astype(np.float32)
    planes = framed(rows * layer.stride, columns * layer.stride, layer.inputs)
    inside(planes)[...] = rng.normal(size=inside(planes).shape)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(convolving, "_CHUNK_VALUES", chunk)
        patch.setattr(convolving, "_MANY_PLACES", 0)
        result = Convolution(kernel, bias, layer.stride, layer.dilation, layer.rectified)(planes)
    expected = np.pad(naive(inside(planes), kernel, bias, layer), [(convolving.FRAME,) * 2] * 2 + [(0, 0)])
    np.testing.assert_allclose(result, expected, atol=1e-4)
