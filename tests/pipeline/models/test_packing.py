import torch
from hypothesis import given
from hypothesis import strategies as st

from treegraft.pipeline.models.packing import packed, unpacked


@given(seed=st.integers(0, 10**6), rows=st.integers(1, 5), columns=st.integers(1, 9))
def test_six_bits_come_back_within_half_a_step(seed, rows, columns):
    matrix = torch.randn(rows, columns, generator=torch.Generator().manual_seed(seed))
    matrix[1:2] = 0
    weights = {"matrix": matrix, "bias": torch.ones(rows)}
    stored = packed(weights, 6)
    assert stored["matrix"].nbytes == rows * 3 * -(-columns // 4)
    again = unpacked(stored, weights)
    assert again.keys() == weights.keys() and again["bias"].tolist() == [1] * rows
    half_step = matrix.abs().amax(dim=1, keepdim=True) / 62
    assert ((again["matrix"] - matrix).abs() <= half_step + 1e-6).all()
