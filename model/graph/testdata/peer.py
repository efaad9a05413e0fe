"""Times training steps in PyTorch on one thread, for BenchmarkPeers.

Reads one JSON request a line and answers each with the median seconds of a
step, in the fastest of the settings that it tries.
"""
import json
import math
import statistics
import sys
import time

import torch
from torch import nn

CONV, MAXPOOL, AVGPOOL, DENSE, PERIODIC, BINS = range(6)


class CReLU(nn.Module):
    def forward(self, x):
        return torch.cat((x, -x), 1).relu_()


class Embedding(nn.Module):
    """Each cell's waves, in radians, and one batched product for all cells' maps."""

    def __init__(self, cells, waves, maps, bins):
        super().__init__()
        self.frequency, self.phase = (nn.Parameter(torch.randn(cells, 1, waves)) for _ in range(2))
        self.maps = nn.Parameter(torch.randn(cells, waves, maps) / math.sqrt(waves))
        self.bins = bins

    def forward(self, grids):
        rows, _, side, _ = grids.shape
        x = grids.reshape(rows, -1).t().contiguous().unsqueeze(2)
        angles = torch.addcmul(self.phase, x, self.frequency)
        if self.bins:
            angles = nn.functional.hardtanh(angles, -math.pi / 2, math.pi / 2)
        # The value itself joins the first wave.
        cells = torch.baddbmm(x * self.maps[:, :1], angles.sin(), self.maps)
        return cells.permute(1, 2, 0).reshape(rows, -1, side, side)


def build(request):
    layers = []
    for stage in request["Stages"]:
        kind, size, units, channels = (stage[k] for k in ("Kind", "Size", "Units", "InChannels"))
        if kind in (PERIODIC, BINS):
            layers.append(Embedding(stage["InSide"] ** 2, size, units, kind == BINS))
            continue
        if kind in (MAXPOOL, AVGPOOL):
            if size > 1:
                layers.append((nn.MaxPool2d if kind == MAXPOOL else nn.AvgPool2d)(size))
            continue
        hidden = stage is not request["Stages"][-1]
        normalise = hidden and request["BatchNorm"]
        if kind == CONV:
            layers.append(nn.Conv2d(channels, units, size, padding="same", bias=not normalise))
        else:
            layers += [nn.Flatten(), nn.Linear(size * size * channels, units, bias=not normalise)]
        if normalise:
            layers.append((nn.BatchNorm2d if kind == CONV else nn.BatchNorm1d)(units))
        if hidden:
            layers.append(CReLU() if request["CReLU"] else nn.ReLU(inplace=True))
    return nn.Sequential(*layers)


def median_step(request, layout):
    side, batch = request["Stages"][0]["InSide"], request["Batch"]
    net = build(request).to(memory_format=layout)
    inputs = torch.randn(batch, 1, side, side).to(memory_format=layout)
    targets = torch.randint(2, (batch,))
    try:
        adam = torch.optim.Adam(net.parameters(), fused=True)
    except RuntimeError:  # older versions fuse it only on a GPU
        adam = torch.optim.Adam(net.parameters(), foreach=True)
    times = []
    while len(times) < request["Steps"] or sum(times[1:]) < request["Seconds"]:
        start = time.perf_counter()
        adam.zero_grad(set_to_none=True)
        nn.functional.cross_entropy(net(inputs), targets).backward()
        adam.step()
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:])


torch.set_num_threads(1)
torch.set_flush_denormal(True)
torch.manual_seed(1)
print(torch.__version__, flush=True)
for line in sys.stdin:
    request, layouts = json.loads(line), [torch.contiguous_format]
    if any(stage["Kind"] in (CONV, MAXPOOL, AVGPOOL) for stage in request["Stages"]):
        layouts.append(torch.channels_last)
    print(min(median_step(request, layout) for layout in layouts), flush=True)
