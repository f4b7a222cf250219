import openpyxl
import pytest

import asktell as at
from tests.support.water import village


def costs(prices):
    simulator = village(prices=prices, pipes=["P1"])  # 365 m long
    return {size: simulator({"pipe_P1": size}).F[0] / 365 for size in simulator.problem.variables["pipe_P1"].values}


EXPECTED = pytest.approx({101.6: 53.5, 300: 1236})


@pytest.mark.parametrize(
    "data",
    [
        b"diameter,price\n300,1236\n101.6,53.5\n",
        b'Material,Unit cost (EUR/m),Size (mm)\r\nPE,53.5,101.6\r\n\r\nPE,"1,236.00",300\r\n',
        "Preisliste Müller\nDN;Price in € per m\n101,6;53,5\n300;1.236,00\n".encode("cp1252"),
        "diameter\tprice\n101.6\t53.5\n300\t1236".encode("utf-16"),
    ],
)
def test_a_price_list_is_read_as_spreadsheets_save_it(data, tmp_path):
    (tmp_path / "prices.csv").write_bytes(data)
    assert costs(tmp_path / "prices.csv") == EXPECTED


def test_prices_and_limits_may_be_workbooks(tmp_path):
    sheets = {
        "prices": [["Diameter", "Price"], [101.6, 53.5], [300, 1236]],
        "limits": [["Junction", "Min pressure (m)"], ["Farm", 40]],
    }
    for name, rows in sheets.items():
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(tmp_path / f"{name}.xlsx")
    assert costs(tmp_path / "prices.xlsx") == EXPECTED
    from_file, given = (village(min_pressure=limit) for limit in (tmp_path / "limits.xlsx", {"Farm": 40}))
    assert from_file.evaluate([200] * 18)[1].tolist() == given.evaluate([200] * 18)[1].tolist()


def test_prices_may_be_a_toml_table():
    assert costs({"101.6": 53.5, "300": 1236}) == EXPECTED


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("diameter_in,price\n4,10\n6,20", "'diameter_in' is in in, but the network file is in mm"),
        ("diameter,price per ft\n100,10\n150,20", "is in ft, but the network file is in m"),
        ("diameter,price per LF\n100,10\n150,20", "is in ft, but"),
        ("diameter,price per 100 m\n100,10\n150,20", "but must be per m"),
        ("Outer diameter,price\n110,10\n160,20", "is an outside diameter"),
        ("DN,ID,price\n110,90,10\n160,ask,20", "'ask' is not a number"),
        ("diameter,weight\n100,10\n150,20", "needs a column 'price'"),
        ("100,10\n150,20", "no row of headings"),
        ("diameter,price 2024,price 2025\n100,10,11\n150,20,21", "has both"),
        ("diameter,price\n100,10,5\n150,20", "row 2 has more values"),
        ("diameter,price\n100,10\n150,", "row 3 has no price"),
        ("diameter,price\n100,10\n150,on request", "row 3, column 'price': 'on request' is not a number"),
        ("diameter;price\n100;10\n150;1.200", "could mean 1.2 or 1200"),
        ("diameter,price\n100,10\n100,20", "row 3: the diameter 100 is listed twice"),
    ],
)
def test_a_doubtful_price_list_is_refused(text, words, tmp_path):
    (tmp_path / "prices.csv").write_text(text)
    with pytest.raises(at.AskTellError, match=words):
        village(prices=tmp_path / "prices.csv")


@pytest.mark.parametrize(
    "text",
    [
        "DN,ID (mm),Price\n110,90,20\n160,130.8,40",
        "DN,ID,Price\n110,90,20\n160,130.8,40",
        "Size,I.D.,O.D.,Price\n110,90,110,20\n160,130.8,160,40",
        "Outside diameter,Inside diameter,Price\n110,90,20\n160,130.8,40",
        "Nominal bore,Bore,Price\n110,90,20\n160,130.8,40",
        "diameter_mm,internal_diameter_mm,price\n110,90,20\n160,130.8,40",
        "ID,diameter,price\n1,90,20\n2,130.8,40",
        "Internal code,diameter,price\nA-7,90,20\nA-8,130.8,40",
    ],
)
def test_the_bore_is_simulated_and_not_the_size_on_the_label(text, tmp_path):
    (tmp_path / "prices.csv").write_text(text)
    assert costs(tmp_path / "prices.csv") == pytest.approx({90: 20, 130.8: 40})


def test_a_size_that_may_be_the_outside_is_pointed_out(tmp_path, caplog):
    (tmp_path / "prices.csv").write_text("DN,SDR,Price\n110,11,20\n160,11,40")
    village(prices=tmp_path / "prices.csv")
    assert "'DN' is simulated as the bore" in caplog.text


@pytest.mark.parametrize("heading", ["Hazen-Williams C", "C factor", "C"])
def test_a_roughness_is_found_under_its_other_names(heading, tmp_path):
    (tmp_path / "prices.csv").write_text(f"diameter,price,{heading}\n150,86,90\n300,236,140")
    from_file, given = (village(prices=it) for it in (tmp_path / "prices.csv", [[150, 86, 90], [300, 236, 140]]))
    assert from_file.evaluate([150] * 18)[1].tolist() == given.evaluate([150] * 18)[1].tolist()
