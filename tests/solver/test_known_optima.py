"""The published optima of the CATS and OR-Library files."""

import csv

import pytest

import lotwise

QUICK = [
    "L3_400_50_1", "L6_400_50_1", "L7_1000_256_1", "L7_400_50_1", "arbitrary_400_50_1", "in401",
    "matching_1000_256_1", "paths_600_200_seed1", "regions_4000_40_seed1", "regions_500_100_seed1",
    "scheduling_280_40_seed1", "scp41", "scp61", "sppnw41",
]  # fmt: skip
SLOW = [
    "arbitrary_120_40_seed1", "arbitrary_280_40_seed1", "in201", "matching_400_50_1",
    "paths_1000_256_1", "paths_400_50_1", "regions_280_40_seed1", "regions_400_50_1",
    "scheduling_1000_256_1", "scheduling_400_50_1", "rail516", "scpb1", "scpd1", "sppaa06",
    "sppnw01",
]  # fmt: skip


def read(folder, name):
    kind = next((each for each in ("scp", "rail", "spp") if name.startswith(each)), "cats")
    with open(folder / "known.csv", encoding="utf-8") as file:
        known = {row["instance"]: float(row["objective"]) for row in csv.DictReader(file)}
    path = folder / ("cats" if kind == "cats" else "orlib") / f"{name}.txt"
    return lotwise.read(path, format=kind), known[name]


@pytest.mark.parametrize(
    "name", [*QUICK, *(pytest.param(name, marks=pytest.mark.slow) for name in SLOW)]
)
def test_the_known_optimum_is_proven(shared_data, name):
    market, optimum = read(shared_data, name)
    award = lotwise.solve(market, time_limit=300)
    assert award.status == "optimal"
    assert award.objective == pytest.approx(optimum, abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["regions_4000_40_seed1", "sppnw01"])
def test_plain_highs_does_not_stall_on_many_bids_for_few_lots(shared_data, name):
    market, optimum = read(shared_data, name)
    award = lotwise.solve(market, method="mip", time_limit=120)
    assert award.status == "optimal"
    assert award.objective == pytest.approx(optimum, abs=1e-4)
