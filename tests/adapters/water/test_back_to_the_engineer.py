import numpy as np
import pytest

import asktell as at
from asktell import adapters
from tests.support.needs import symbolic_link
from tests.support.water import by_wntr, random_designs, village, village_text

DESIGN = [300] * 6 + [125] * 6 + [80] * 6


def pipes_drawn(figure):
    return {c.get_label(): c.get_segments() for c in figure.axes[0].collections if hasattr(c, "get_segments")}


def junction_dots(figure):
    return next(c for c in figure.axes[0].collections if c.get_array() is not None)


def test_a_written_file_differs_only_in_its_diameters(tmp_path):
    written = village(pipes=["P1"]).write_inp({"pipe_P1": 250}, tmp_path / "design.inp")
    assert written.read_text() == village_text().replace("365     300", "365     250") != village_text()


def test_the_users_own_file_is_never_overwritten(tmp_path):
    path = tmp_path / "mine.inp"
    path.write_text(village_text())
    symbolic_link(tmp_path / "link.inp", path)
    for target in (path, tmp_path / "link.inp"):
        with pytest.raises(at.AskTellError, match="the network that the study starts from"):
            village(network=path).write_inp(DESIGN, target)
    assert path.read_text() == village_text()


def test_the_map_shows_the_diameters_and_pressures(tmp_path):
    simulator = village()
    figure = simulator.draw(DESIGN, tmp_path / "map.png", title="From $1 to $\\oops")
    model, results = by_wntr(simulator.write_inp(DESIGN, tmp_path / "design.inp"))
    assert {label: len(lines) for label, lines in pipes_drawn(figure).items()} == {"80 mm": 6, "125 mm": 6, "300 mm": 6}
    dots = junction_dots(figure)
    np.testing.assert_allclose(dots.get_array(), results.node["pressure"].iloc[0][model.junction_name_list], atol=1e-3)
    np.testing.assert_allclose(dots.get_offsets(), [junction.coordinates for _, junction in model.junctions()])
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("first_missing", ["[COORDINATES]", " Wharf     1300"])
def test_nodes_without_coordinates_get_a_place_of_their_own(first_missing, tmp_path):
    (tmp_path / "bare.inp").write_text(village_text().partition(first_missing)[0])
    places = np.asarray(junction_dots(village(network=tmp_path / "bare.inp").draw(DESIGN)).get_offsets())
    assert np.isfinite(places).all()
    assert len(np.unique(places.round(2), axis=0)) == 12


def test_a_duplicate_pipe_does_not_hide_the_old_one():
    anytown = adapters.load("anytown")
    design = anytown.problem._designs.to_params(random_designs(anytown, 1)[0])
    middles = [
        tuple(line.mean(axis=0).round()) for lines in pipes_drawn(anytown.draw(design)).values() for line in lines
    ]
    assert len(middles) == len(set(middles)) > 43 + 3


@pytest.mark.parametrize(
    ("method", "design", "name", "words"),
    [
        ("draw", DESIGN, "map.bmp", "End the name with .png"),
        ("draw", DESIGN, "absent/map.png", "Cannot write"),
        ("write_inp", DESIGN, "absent/design.inp", "Cannot write"),
        ("write_inp", [DESIGN, DESIGN], "design.inp", "Give one design, not 2"),
        ("write_inp", {"pipe_P1": 300}, "design.inp", "no value for"),
    ],
)
def test_bad_requests_are_named(method, design, name, words, tmp_path):
    with pytest.raises(at.AskTellError, match=words):
        getattr(village(), method)(design, tmp_path / name)
    assert not list(tmp_path.iterdir())
