"""Run the manual's PyTorch recipe, exactly as it is printed, with the real PyTorch."""

import contextlib
import copy
import io
import re
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
import torch

import dlsc

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
MANUAL = (Path(__file__).parents[2] / "docs/inputs.md").read_text(encoding="utf-8")
SECTION = MANUAL.partition("## PyTorch")[2]
RECIPE, EXAMPLE = re.findall(r"```python\n(.*?)```", SECTION, re.DOTALL)
(CURE,) = re.findall(r"`(x\.detach.*?)`", SECTION)
MEAN = dlsc.design([0.25] * 4, N=4, Nr=3)

UNCONVERTIBLE = {
    "requires a gradient": lambda x: x.requires_grad_(),
    "sparse": lambda x: x.to_sparse(),
    "bfloat16": lambda x: x.bfloat16(),
}


@pytest.fixture
def like():
    names = {}
    exec(RECIPE, names)
    return names["like"]


def network():
    torch.manual_seed(0)
    layers = torch.nn.Linear(3, 5), torch.nn.BatchNorm1d(5), torch.nn.Tanh(), torch.nn.Linear(5, 1)
    return torch.nn.Sequential(*layers)


def batches():
    return list(torch.randn(4, 16, 3, generator=torch.Generator().manual_seed(1)))


def loss(model, batch):
    return (model(batch) - batch.sum(1, keepdim=True)).square().mean()


def test_the_example_prints_what_it_says():
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(RECIPE + EXAMPLE, {})
    assert printed.getvalue() == EXAMPLE.rpartition("# ")[2]


@pytest.mark.parametrize("workers", list(combinations((1, 2, 3, 4), 3)))
def test_a_state_dict_comes_back_in_its_types(like, workers):
    states = []
    for batch in batches():
        model = network()
        model(batch)
        states.append(model.state_dict())
    answers = MEAN.encode_all(states)
    restored = like(states[0], MEAN.decode([answers[n] for n in workers]))
    for name, old in states[0].items():
        mean = torch.stack([state[name].double() for state in states]).mean(0)
        torch.testing.assert_close(restored[name], mean.to(old.dtype))
    model.load_state_dict(restored)
    assert model[1].num_batches_tracked == 1


def test_what_is_just_short_of_a_whole_number_is_rounded(like):
    """A counter can decode just below its value. That depends on the processor, so we force it."""
    short = np.nextafter([1.0], 0)
    types = torch.int64, torch.bool, torch.bfloat16, torch.complex64
    tensors = {str(dtype): torch.zeros((), dtype=dtype) for dtype in types}
    restored = like(tensors, dict.fromkeys(tensors, short))
    assert [(x.item(), x.dtype) for x in restored.values()] == [(1, dtype) for dtype in types]
    assert torch.as_tensor(short).long().item() == 0  # without rounding, the count is lost


def test_training_with_a_frozen_layer_follows_plain_torch(like):
    model = network()
    model[0].requires_grad_(False)
    plain = copy.deepcopy(model)
    optimisers = [torch.optim.SGD(m.parameters(), lr=0.1) for m in (model, plain)]
    trained = {name: p for name, p in model.named_parameters() if p.requires_grad}

    def gradient(batch):
        model.zero_grad()
        loss(model, batch).backward()
        return {name: p.grad for name, p in trained.items()}

    for step in range(12):
        answers = MEAN.encode_all(map(gradient, batches()))
        del answers[step % 4 + 1]
        for name, mean in like(trained, MEAN.decode(answers)).items():
            trained[name].grad = mean
        plain.zero_grad()
        (sum(loss(plain, batch) for batch in batches()) / 4).backward()
        for optimiser in optimisers:
            optimiser.step()
    torch.testing.assert_close(list(model.parameters()), list(plain.parameters()))
    assert loss(model, batches()[0]) < loss(network(), batches()[0]) / 2


@pytest.mark.parametrize("spoil", UNCONVERTIBLE.values(), ids=UNCONVERTIBLE)
def test_what_numpy_cannot_convert_is_named_and_cured(spoil):
    tensors = [spoil(torch.full((2,), float(k))) for k in (1, 2, 3, 4)]
    with pytest.raises(TypeError, match=r"W1\['w'\] is a Tensor that NumPy cannot convert"):
        MEAN.encode_all([{"w": x} for x in tensors])
    cured = [eval(CURE, {"x": x}) for x in tensors]
    assert MEAN.decode(MEAN.encode_all(cured))[0] == pytest.approx([2.5, 2.5])


def test_on_real_workers(like):
    def compute(batch, model, detached):
        mean = model(batch).mean()
        return {"mean": mean.detach() if detached else mean}

    model, data = network(), batches()[:2]
    with dlsc.Master(dlsc.design([0.5, 0.5], 2, 1), compute, data) as master:
        with pytest.raises(TypeError, match=r"\['mean'\] is a Tensor.*requires grad"):
            master.run(model, False)
        value = master.run(model, True).value
    expected = {"mean": sum(compute(batch, model, True)["mean"] for batch in data) / 2}
    torch.testing.assert_close(like(expected, value), expected)
