import pytest

from sddm_spark.errors import UserError
from sddm_spark.inputs.files import File
from sddm_spark.inputs.files.decoding import lines_of
from sddm_spark.settings import Settings


def decoded(data, notes=None, **given):
    file = File("a.txt", "a.txt", len(data), data=data)
    return "".join(lines_of(file, Settings(**given), {} if notes is None else notes))


@pytest.mark.parametrize(
    "text",
    [
        "L’été dernier, la société créée à Noël a dit « déjà » – cœur",
        "Die Größe der Häuser in Österreich: „schön“",
        "¿Qué pasó, señor? ¡Aquí está el 1º!",
        "As informações são úteis, você não vê",
        "Così è la città; på Ærø går søen højt",
        "It’s £5 (±2°C), “fine”… Acme™ and 20 m²",
    ],
)
def test_western_european_text_is_read_as_windows_1252_with_a_warning(text):
    notes = {}
    assert decoded(text.encode("cp1252"), notes) == text
    assert "--encoding" in notes["encoding"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Совет Безопасности", "cp1251"),
        ("Rząd ogłosił nowe przepisy", "cp1250"),
        ("Vláda schválila nové předpisy pro města", "cp1250"),
        ("Az elnök a jövő héten", "cp1250"),
        ("Hükümet yeni kararı açıkladı", "cp1254"),
        ("Η κυβέρνηση ανακοίνωσε", "cp1253"),
        ("政府は新しい規則を発表した", "shift_jis"),
        ("政府宣布了新的规定", "gbk"),
        ("le café préféré", "mac_roman"),
        ("le café préféré", "cp850"),
    ],
)
def test_another_code_page_is_asked_for_and_then_read(text, encoding):
    data = f"first\n{text}".encode(encoding)
    with pytest.raises(UserError, match=r"line 2.*--encoding"):
        decoded(data)
    assert decoded(data, encoding=encoding) == f"first\n{text}"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_unicode_file_is_not_garbled_by_the_code_page_of_the_others(encoding):
    assert decoded("Совет".encode(encoding), encoding="cp1251") == "Совет"


def test_stray_bytes_in_a_file_said_to_be_utf8_are_reported():
    notes = {}
    assert decoded("Совет".encode() + b"\x81 x", notes, encoding="utf-8") == "Совет\ufffd x"
    assert "line 1" in notes["encoding"]
