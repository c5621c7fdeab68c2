"""A user's claims beside the band, the view over the lower bound, and the plain style."""

import math

import pytest
import sympy as sp

import hetldp_bounds as hb
from hetldp_bounds.symbols import T

QUICK = {"span": (1000, 10**5), "points": 3, "trials": 0}
USERS = "0.5:50%,1:50%"


def test_every_form_of_a_claim_is_drawn_and_stays_out_of_the_band():
    claims = {
        "text": "t**2 <= c*log(1/beta)/S",
        "label": "thm:RR",
        "sympy": 0.01 / sp.sqrt(T),
        "derivation": hb.catalog["le_cam_lower"].derivation,
    }
    data = hb.plots.error_vs_n_data(USERS, claim=claims, constant=9, **QUICK)
    lines = [data[f"claim {place}"] for place in (1, 2, 3, 4)]
    assert [line.label for line in lines] == [f"{name} (claimed)" for name in claims]
    expected = [math.sqrt(9 * math.log(20) / (0.625 * n)) for n in lines[0].x]
    assert lines[0].y == pytest.approx(expected) and lines[1].y == pytest.approx(expected)
    assert lines[3].y == pytest.approx(data["bound:le_cam_lower"].y)
    assert data["upper"] == hb.plots.error_vs_n_data(USERS, **QUICK)["upper"]


def test_a_claim_is_solved_for_n_and_keeps_the_datas_units():
    data = hb.plots.n_vs_error_data(
        "1", claim="t <= 3/(sqrt(n)*eps)", range=(0, 10), span=(0.011, 0.07), points=2
    )
    assert data["claim"].y == tuple(math.ceil(9 / error**2) for error in (0.011, 0.07))


def test_a_claim_has_a_gap_outside_its_hypotheses():
    data = hb.plots.error_vs_eps_data(
        "1:1000", claim="thm:RR", constant=9, span=(0.5, 2), points=3, trials=0
    )
    assert [y is None for y in data["claim"].y] == [False, False, True]
    assert any("needs every ε ≤ 1" in note for note in data.notes)


def test_the_view_over_the_lower_bound():
    whole, view = (hb.plots.error_vs_n_data(USERS, over_lower=x, **QUICK) for x in (False, True))
    assert view["lower"].y == (1, 1, 1)
    ratios = [high / low for high, low in zip(whole["upper"].y, whole["lower"].y, strict=True)]
    assert list(view["upper"].y) == ratios


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("error_vs_n", {**QUICK, "claim": "thm:RR", "constant": 9}),
        ("n_vs_error", {"points": 2, "over_lower": True}),
        ("heterogeneity", {"error": 0.01}),
        ("weights", {"error": 0.01}),
        ("mechanisms", {"points": 2}),
        ("power", {"baseline": 0.2, "alternative": 0.25, "points": 2}),
    ],
)
def test_the_plain_style_fits_a_column(kind, options):
    ax = getattr(hb.plots, kind)(USERS, style="plain", **options)
    figure = ax.figure
    figure.draw_without_rendering()
    box, drawn = ax.get_window_extent(), figure.get_tightbbox()
    assert figure.get_figwidth() == 3.3 and figure.get_figheight() < 3.8
    assert box.width / figure.dpi > 2.4 and box.height / figure.dpi > 1.5
    assert drawn.x0 >= 0 and drawn.y0 >= 0 and drawn.x1 <= 3.3 + 1e-9
    assert not ax.get_title("left") and not [t for t in ax.texts if t.get_gid() == "subtitle"]
    labels = " ".join(text.get_text() for text in ax.get_legend().get_texts())
    assert not {"_", "*"} & set(labels) and "thm:" not in labels


def test_a_label_stays_text():
    ax = hb.plots.error_vs_n(USERS, claim="1/sqrt(T)", label=r"$\bad{$", style="plain", **QUICK)
    ax.figure.draw_without_rendering()
    assert r"$\bad{$" in [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.slow
def test_check_draws_its_counterexample(run, tmp_path):
    verdict = hb.check("t <= 2/sqrt(T)")
    data, witness = hb.plots.check_data(verdict), verdict.counterexample
    place = data["claim"].x.index(witness.beta)
    assert data["claim"].y[place] == pytest.approx(witness.claimed)
    assert data["lower"].y[place] == pytest.approx(witness.proved, rel=1e-4)
    file = tmp_path / "claim.pdf"
    assert run("check --style plain --along n --out", file, "t <= 2/sqrt(T)")[0] == 1
    assert file.read_bytes().startswith(b"%PDF")


@pytest.mark.slow
def test_check_draws_out_to_the_point_that_leaves_c_unbounded():
    verdict = hb.check("t <= c/sqrt(T)", given=["n == 1000000", "eps == 1"])
    data, witness = hb.plots.check_data(verdict), verdict.tightest
    assert verdict.constant.unbounded and witness.beta < verdict.region["beta"][0]
    assert data["claim"].x[0] == data.x_mark == witness.beta
    assert data["claim"].y[0] == pytest.approx(data["lower"].y[0], rel=1e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"claim": "thm:RR"}, "give constant"),
        ({"claim": ["1/n", "2/n"], "label": "one"}, "one for each"),
        ({"bound": "rr_upper", "over_lower": True}, "needs the band"),
        ({"style": "fancy"}, "style is 'fancy'"),
    ],
)
def test_what_is_refused(options, message):
    with pytest.raises(hb.InputError, match=message):
        hb.plots.error_vs_n(USERS, **QUICK, **options)
