import networkx as nx
import numpy as np
import openpyxl
import pytest

import lcspkit as lk
from lcspkit.formats import text
from lcspkit.formats.text import ReadingWarning
from lcspkit.runtime.facade import inner
from tests.formats.helpers import TOWNS, refusal

pytestmark = pytest.mark.filterwarnings("error::lcspkit.formats.text.ReadingWarning")

ROWS = "Aachen,Köln,70.5\nKöln,Ulm,1234.25\nAachen,Ulm,4500\n"
FORMS = {
    "no header": ROWS,
    "upper case": "SOURCE,Target,COST\n" + ROWS,
    "u and v": "u,v,length (km)\n" + ROWS,
    "tabs": ("tail,head,weight\n" + ROWS).replace(",", "\t"),
    "spaces": "Roads from A to B\nfrom to weight\n" + ROWS.replace(",", "   "),
    "commented header": "# from to weight\n" + ROWS.replace(",", " "),
    "decimal commas": "from;to;weight\nAachen;Köln;70,5\nKöln;Ulm;1.234,25\nAachen;Ulm;4.500\n",
    "declared delimiter": "sep=;\n" + ("from,to,weight\n" + ROWS).replace(",", ";"),
    "quoted thousands": 'from,to,weight\nAachen,Köln,70.5\nKöln,Ulm,"1,234.25"\n"Aachen","Ulm","4,500"\n',
    "title": 'Roads of 5" maps,,\n,,\nfrom,to,weight\n' + ROWS + ",,\n",
    "stray spaces": " from , to , weight \n" + ROWS.replace(",", " , "),
    "other columns": ",weight,road,to,from\n0,70.5,A4,Köln,Aachen\n1,1234.25,,Ulm,Köln\n2,4.5e3,A8,Ulm,Aachen\n",
    "many comments": "# a,b|c\n" * 500 + ROWS.replace(",", "|"),
    "a header after many comments": "% note\n" * 500
    + "% to km from\nKöln 70.5 Aachen\nUlm 1234.25 Köln\nUlm 4500 Aachen",
    "many comments below the header": "from,to,weight\n" + "## note, more\n" * 500 + ROWS,
    "quotes in comments": "from,to,weight\n"
    + ROWS.replace("\nKöln", '\n# a,"b\nKöln').replace("\nAachen", '\n# c"\nAachen'),
    "a comment on the columns": "# from, to, weight\nfrom,to,weight\n" + ROWS,
    "joined files": "from,to,weight\n" + ROWS.replace("\nKöln", "\nfrom,to,weight\nKöln"),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_one_table(form, saved):
    assert lk.read(saved("a.csv", FORMS[form]), "Aachen", "Ulm").arcs == TOWNS


@pytest.mark.parametrize(
    ("content", "remedy", "option", "arc"),
    [
        ("from,to,cost,length\na,b,1,2\n", "'cost' or 'length'; choose with --weight", {"weight": "Length"}, 2),
        ("from,to,toll\na,b,3\n", "the candidates are 'toll'; choose with --weight", {"weight": "none"}, 1),
        ("von,nach,km\na,b,3\n", "--columns FROM TO", {"columns": ("von", "nach")}, 3),
        ("from,to,u,v,km\nx,y,a,b,3\n", "'from' and 'to', or 'u' and 'v'", {"columns": ("u", "v")}, 3),
        ("from;to;km\na;b;1.200\n", "--decimal", {"decimal": ","}, 1200),
        ('from,to,km\na,b,"1,200"\n', "--decimal", {"decimal": ","}, 1.2),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(content, remedy, option, arc, saved):
    path = saved("a.csv", content)
    assert remedy in refusal(path, "a", "b")
    assert lk.read(path, "a", "b", **option).arcs == [("a", "b", arc)]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2,3,NaN", "the weight is NaN"),
        ("2,3,-inf", "the weight is infinite"),
        ("2,3,1e999", "the weight is infinite"),
        ("2,3,", "the weight is missing"),
        ("2,3", "the weight is missing"),
        ("2,3,1_0", "the weight '1_0' is not a number"),
        ("2,3,1,5", "expected 3 cells, found 4"),
        ('2,"3,1', "a quote is never closed"),
        (",3,1", "the vertex at which the arc starts is missing"),
        ("2,#REF!,1", "the vertex at which the arc ends is missing; the cell holds '#REF!'"),
        ("NaN,3,1", "the vertex at which the arc starts is missing; the cell holds 'NaN'"),
        ("2,1.23457E+11,1", "the vertex at which the arc ends is '1.23457E+11', a number that has lost digits"),
    ],
)
def test_a_faulty_row_is_named(row, cause, saved):
    assert f"a.csv, line 4: {cause}" in refusal(saved("a.csv", f"from,to,weight\n1,2,5\n\n{row}\n"), 1, 2)


def test_a_faulty_first_row_is_not_taken_for_a_header(saved):
    assert "line 1: the weight is NaN" in refusal(saved("a.csv", "1,2,NaN\n2,3,1\n"), 1, 2)


def test_an_unknown_end_gets_a_suggestion(saved):
    assert "target: the graph has no vertex 'Ulmm'; did you mean 'Ulm'" in refusal(saved("a.csv", ROWS), "Köln", "Ulmm")


@pytest.mark.parametrize(
    ("rows", "vertices"),
    [
        ("1.0,2,5\n2.0,30,1", ["1", "2", "30"]),
        ("1.0,2.0,5\n2.0,30.0,1", ["1", "2", "30"]),
        ("1E+00,2,5\n2E+00,30,1", ["1", "2", "30"]),
        ("1.0,1.5,5\n1.5,2.0,1", ["1.0", "1.5", "2.0"]),
        ("007,7,5\n7,1E5,1", ["007", "7", "1E5"]),
        ("ZA,NA,5\nNA,AO,1", ["ZA", "NA", "AO"]),
        ("a,A,5\nA,#1,1", ["a", "A", "#1"]),
    ],
)
def test_vertex_numbers_are_mended_and_other_names_are_kept(rows, vertices, saved):
    assert lk.read(saved("a.csv", f"from,to,weight\n{rows}"), vertices[0], vertices[2]).vertices == vertices


@pytest.mark.parametrize("slip", ["KÖLN", "Köln.", "Ko\u0308ln", "Ｋöln"])
def test_names_that_look_alike_get_a_warning(slip, saved):
    with pytest.warns(ReadingWarning, match="look alike, but are read as two vertices"):
        assert len(lk.read(saved("a.csv", f"Aachen,Köln,1\n{slip},Ulm,2\n"), "Aachen", "Ulm").vertices) == 4


@pytest.mark.parametrize("content", ["from,to\n1,2\n", "1,2,\n", "1 2 {}\n"])
def test_arcs_are_not_counted_silently(content, saved):
    with pytest.warns(ReadingWarning, match="every arc counts as 1"):
        assert lk.read(saved("a.csv", content), 1, 2).arcs == [("1", "2", 1)]
    assert lk.read(saved("a.csv", content), 1, 2, weight="none").arcs == [("1", "2", 1)]


def test_keys_tell_parallel_arcs_apart(saved):
    path = saved("a.csv", "u,v,key,length\na,b,road,5\na,b,rail,7\nb,a,road,6\n")
    instance = lk.read(path, "a", "b", rules="uses(b, a, rail)", undirected=True)
    assert (instance.directed, list(inner(instance).meanings.values())) == (False, [("uses", 1)])


@pytest.mark.parametrize("heading", ["id", "link_id"])
def test_ids_are_the_keys_of_parallel_arcs(heading, saved):
    path = saved("a.csv", f"{heading},source,target,cost,reverse_cost\n1,a,b,2,3\n0,a,b,7,8\n")
    assert lk.solve(lk.read(path, "a", "b", rules="not uses(a, b, 0)")).edges == [("a", "b", 1)]
    assert lk.solve(lk.read(path, "b", "a", rules="not uses(b, a, 1)")).cost == 8
    assert lk.solve(lk.read(path, "a", "b", rules=f"not uses({heading}=1)")).cost == 7
    assert lk.solve(lk.read(saved("b.csv", "id,u,v,km\n5,a,b,2"), "a", "b")).edges == [("a", "b")]


def test_two_way_rows_keep_what_they_say_of_the_way_back(saved):
    path = saved("a.csv", "from,to,directed,km,climb,reverse_climb\na,b,0,1,30,0\n")
    assert lk.solve(lk.read(path, "b", "a", rules="total(climb) <= 5")).cost == 1


def test_files_that_networkx_and_numpy_write(tmp_path):
    graph, path = nx.DiGraph(), tmp_path / "a.txt"
    graph.add_weighted_edges_from([(1, 20, 2.5), (20, 3, 4)])
    arcs = np.array(list(graph.edges(data="weight")))
    for write in (nx.write_edgelist, nx.write_weighted_edgelist, lambda _, file: np.savetxt(file, arcs)):
        write(graph, path)
        assert lk.read(path, 1, 3).arcs == [("1", "20", 2.5), ("20", "3", 4)]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_is_searched_for_its_table(tmp_path):
    rows = [["Roads"], [], [None, "From", "To", "Cost"], [None, 1.0, 2, 1.234], [], [None, 2, "3 ", "2,5"]]
    path = workbook(tmp_path / "a.xlsx", notes=[["Made in May"]], roads=rows)
    assert lk.read(path, 1, 3).arcs == [("1", "2", 1.234), ("2", "3", 2.5)]


def test_two_tables_in_a_workbook_need_a_choice(tmp_path):
    header = ["from", "to", "cost"]
    path = workbook(tmp_path / "a.xlsx", road=[header, ["a", "b", 1]], rail=[header, ["a", "b", None]])
    assert "'road' and 'rail' each hold such a table; choose with --sheet" in refusal(path, "a", "b")
    assert lk.read(path, "a", "b", sheet="Road").arcs == [("a", "b", 1)]
    assert "sheet 'rail', row 2: the weight is missing" in refusal(path, "a", "b", sheet="rail")
    assert "there is no sheet 'air'" in refusal(path, "a", "b", sheet="air")


def test_a_damaged_or_vast_workbook_is_refused(tmp_path, saved, monkeypatch):
    path = workbook(tmp_path / "a.xlsx", roads=[["a", "b", 1]] * 500)
    assert "damaged or cut short" in refusal(saved("cut.xlsx", path.read_bytes()[:-50]), "a", "b")
    assert "not an xlsx workbook" in refusal(saved("text.xlsx", "a,b,1"), "a", "b")
    monkeypatch.setattr(text, "MAX_BYTES", path.stat().st_size)
    assert "unpacks to more than the limit" in refusal(path, "a", "b")
