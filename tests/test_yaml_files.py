import pytest

from cohortrisk import limits
from cohortrisk.config.root import load_config
from cohortrisk.errors import InputError
from cohortrisk.yaml_files import read_yaml

ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 25))


def read(tmp_path, content):
    path = tmp_path / "config.yaml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_yaml(path)


def test_codes_and_dates_stay_as_written(tmp_path):
    found = read(tmp_path, "values: [no, 010, 12:30, 2014-12-31, 1e-3, -2, true, null]")
    assert found == {"values": ["no", "010", "12:30", "2014-12-31", 0.001, -2, True, None]}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_config_saved_by_notepad(tmp_path, encoding):
    assert read(tmp_path, "title: Étude\r\n".encode(encoding)) == {"title": "Étude"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: the key 'a' appears twice"),
        ("a: 1\n b: 2", "line 2: not valid YAML"),
        ("a: !!python/object/apply:print [x]", "not valid YAML"),
        ("id,sex\n1,M", "must hold YAML keys and values"),
        ("", "must hold YAML keys and values"),
        ("title: Étude".encode("cp1252"), "Save it as plain text in UTF-8"),
        ("a: " + "x" * limits.YAML_BYTES, "over 1,000,000 bytes"),
        ("a: " + "[" * 40 + "]" * 40, "nested more than 30 deep"),
        ("a: " + "[" * 5000 + "]" * 5000, "nested more than 30 deep"),
        ("a: &a [*a]", "nested more than 30 deep"),
        ("a: {b: [1, !!int x]}", "line 1: a.b.1: 'x' is not a valid !!int"),
        ("a: !!int ''", "a: '' is not a valid !!int"),
        ("a: !!float one", "a: 'one' is not a valid !!float"),
        ("a: !!bool maybe", "a: 'maybe' is not a valid !!bool"),
        ("a: !!timestamp 2020-02-30", "a: '2020-02-30' is not a valid !!timestamp"),
        ("a: !!timestamp soon", "a: 'soon' is not a valid !!timestamp"),
        ("!!int a: 1", "a: 'a' is not a valid !!int"),
        ("a: " + "7" * 6000, "a: the number has over 300 digits"),
        ('a: {file: "data\\01.csv"}', "a.file: an escape"),
        ('a: "\\udc80"', "a: an escape"),
        ('a: "\\UFFFFFFFF"', "line 1: not valid YAML"),
        ("a:\n\tb: 2", "Line 2 has a tab"),
        ("a:\xa01\nb: 2", "Line 1 has a tab or a no-break space"),
        (ALIASES, "expands to over 200,000 values"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_refusal_names_the_file_and_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=f"config.yaml.*{message}"):
        read(tmp_path, content)


def people_file(tmp_path, path):
    (tmp_path / "config.yaml").write_text(f"people: {{file: '{path}', sex: sex, age: age}}")
    return load_config(tmp_path / "config.yaml").people.file[0].path


@pytest.mark.parametrize("path", ["~$visits.xlsx", "~old/visits.csv", "~root/visits.csv"])
def test_a_file_whose_path_starts_with_a_tilde(tmp_path, path):
    (tmp_path / path).parent.mkdir(exist_ok=True)
    (tmp_path / path).touch()
    assert people_file(tmp_path, path) == str(tmp_path / path)


def test_a_tilde_is_otherwise_a_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    assert people_file(tmp_path, "~/visits.csv") == str(tmp_path / "home/visits.csv")
    with pytest.raises(InputError, match=r"people\.file.*~no-such-user is nobody's home folder"):
        people_file(tmp_path, "~no-such-user/visits.csv")
