import json

import numpy as np
import pytest

import latcode
from latcode.catalog.entry import entry_from
from latcode.catalog.verification import verify_entry
from latcode.codes.labels import named_label

# The N-th root of the best product distances known before, to five places.
KNOWN = {2: 0.66874, 3: 0.52275, 4: 0.43899, 5: 0.38322, 6: 0.34959, 7: 0.30080, 8: 0.28952}
KNOWN |= {9: 0.27019, 10: 0.25627, 11: 0.24045, 12: 0.22968, 15: 0.20138, 16: 0.19361}


@pytest.mark.parametrize("size", range(2, 33))
def test_the_shipped_rotations_are_proved_and_meet_the_known_values(size):
    figures = latcode.Catalog().entry(f"rotation-{size}").figures
    assert (figures.status["min_det"], figures.volume) == ("proved", 1.0)
    root = figures.min_det ** (1 / size)
    assert root == pytest.approx(KNOWN.get(size, root), abs=1e-5)
    prime = next(p for p in range(2 * size + 1, 999, 2 * size) if all(p % k for k in range(2, p)))
    assert root >= prime ** (-(size - 1) / (2 * size)) * (1 - 1e-12)


@pytest.mark.parametrize("size", [2, 4, 6, 7, 9])
def test_the_printed_matrix_is_orthogonal_and_has_that_distance(run, size):
    found = run("construct", "rotation", "--dimension", size, "--json").json
    matrix = np.array(found["matrix"])
    assert np.allclose(matrix @ matrix.T, np.eye(size), atol=1e-14)
    points = np.indices((3,) * size).reshape(size, -1).T - 1
    least = abs(points[points.any(axis=1)] @ matrix).prod(axis=1).min()
    assert least ** (1 / size) == pytest.approx(found["product_distance"], rel=1e-9)
    assert found["label"] == latcode.Catalog().entry(f"rotation-{size}").label


def test_the_name_of_a_rotation_is_checked():
    data = json.loads(latcode.Catalog().entry("q-2x2-nat").to_json())
    label = named_label("rotation-4", entry_from(data, "test").construction)
    report = verify_entry(entry_from(data | {"label": label}, "test"))
    assert [check.name for check in report.checks if not check.ok] == ["label"]


def test_the_name_of_a_stored_entry_stays_its_short_label():
    label = latcode.Catalog().add(latcode.Code([[[2]]], "rotation")).label
    assert latcode.Catalog().entry("rotation").label == label


@pytest.mark.parametrize("size", [1, 33])
def test_other_dimensions_are_refused(refused, size):
    assert "dimension" in refused("construct", "rotation", "--dimension", size)


@pytest.mark.parametrize(("size", "root"), [(8, 0.293826), (17, 0.165503)])
def test_the_wider_search_meets_values_from_elsewhere_under_new_labels(size, root):
    old, new = (latcode.Catalog().entry(f"rotation-{size}{end}") for end in ("", "-plus"))
    assert latcode.rotation_code(size, plus=True).label == new.label
    assert latcode.rotation_code(size).label == old.label
    assert new.figures.status["min_det"] == "proved"
    assert old.figures.min_det < new.figures.min_det
    assert new.figures.min_det ** (1 / size) == pytest.approx(root, abs=1e-6)


def test_the_better_rotation_has_that_distance_and_is_pointed_to(run):
    found = run("construct", "rotation", "--dimension=8", "--plus", "--json").json
    points = np.indices((3,) * 8).reshape(8, -1).T - 1
    least = abs(points[points.any(axis=1)] @ np.array(found["matrix"])).prod(axis=1).min()
    assert least ** (1 / 8) == pytest.approx(found["product_distance"], rel=1e-9)
    assert "rotation-8-plus" in run("construct", "rotation", "--dimension=8").said
    assert latcode.rotation_code(5, plus=True).label == latcode.rotation_code(5).label
