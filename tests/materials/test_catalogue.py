import subprocess
import sys

import pytest

from feapost.materials import catalogue
from feapost.materials.material import Material
from feapost.model.errors import SettingsError


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        (
            "steel-45",
            ["45", "Steel 45", "STEEL_45", "сталь 45", "Сталь45", "Cталь 45", " stal-45 "],
        ),
        ("40KhN", ["40ХН", "40хн", "40khn", "40XH", "40XН", "40XN", "сталь 40ХН", "steel-40KhN"]),
        ("40Kh", ["40Х", "40X", "40x"]),
        ("12KhN3A", ["12ХН3А", "12ХНЗА", "12XH3A"]),
        ("18KhNVA", ["18ХНВА", "18XHBA"]),
        ("30KhGSA", ["30ХГСА", "30XГCA"]),
        ("38KhMYuA", ["38ХМЮА", "38khmyua"]),
        ("SCh21", ["СЧ 21", "CЧ21", "sch-21"]),
        ("VCh50-1.5", ["ВЧ 50-1,5", "ВЧ 50–1,5", "ВЧ 50", "vch50"]),
    ],
)
def test_a_grade_is_found_however_it_is_typed(name, spellings):
    assert {catalogue.find(spelling).name for spelling in spellings} == {name}


SOVIET = [grade for grade in catalogue.grades() if grade.cyrillic]


@pytest.mark.parametrize("grade", SOVIET, ids=lambda grade: grade.name)
def test_every_grade_is_enough_for_a_run_under_both_names(grade):
    assert catalogue.find(grade.cyrillic) is catalogue.find(grade.name) is grade
    material = Material(name=grade.name)
    assert material.strength.static_strength is not None
    assert 1 < material.fatigue_limit / material.shear_fatigue_limit <= 2
    assert 0 < material.psi_tau < 0.5
    assert len(material.warnings) == (grade.kind == "grey_iron")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("steel-455", "Did you mean 'steel-45'"),
        ("40ХНМ", "Did you mean '40KhNMA'"),
        ("ВЧ 45", "VCh45-0 or VCh45-5"),
        ("40ХН2МА", "not in the catalogue"),
        ("St45", "not in the catalogue"),  # a German grade, and a weaker one
        ("", "not in the catalogue"),
    ],
)
def test_a_name_is_never_guessed(name, message):
    with pytest.raises(SettingsError, match=message):
        catalogue.find(name)


def test_search_by_part_of_a_name_or_by_kind():
    def names(query):
        return [grade.name for grade in catalogue.search(query) if grade.cyrillic]

    assert names("ХН3") == names("khn3") == ["12KhN3A", "20KhN3A", "37KhN3A"]
    assert names("gray cast iron") == ["SCh21", "SCh24", "SCh28", "SCh32", "SCh35"]
    assert len(names("steel")) == 27
    assert names("titanium") == []


def test_materials_do_not_load_the_kernels():
    code = "import sys, feapost.materials.gost.part; sys.exit('feapost.runtime.jit' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
