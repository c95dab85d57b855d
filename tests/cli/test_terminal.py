import pytest

from pipeline.cli.terminal import figure, show_table


@pytest.mark.parametrize(
    ("mean", "margin", "shown"),
    [
        (2310.71, 6.24, "2310.7 ± 6.2"),
        (0.05103, 0.000412, "0.0510 ± 0.0004"),
        (5.012, 0.03, "5.01 ± 0.03"),
        (720, 1e-9, "720.0 ± 0"),
        (0.08, None, "0.0800"),
        (0, 0, "0.0 ± 0"),
    ],
)
def test_a_figure_and_its_margin_share_their_decimals(mean, margin, shown):
    assert figure(mean, margin) == shown


def test_a_wide_table_cuts_no_word_or_number(capsys):
    show_table(["incomplete"] * 12, [["2,174,200"] * 12])
    out = capsys.readouterr().out
    assert (out.count("incomplete"), out.count("2,174,200")) == (12, 12)
