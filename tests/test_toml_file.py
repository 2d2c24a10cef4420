from dsm_core.toml_file import read_toml


def test_no_break_spaces_are_spaces_outside_strings():
    text = """~a~=~1 # it's "odd\nb =~"x~\\"~#"~\nc~= '''y~\n'~'''\nd~= 'z~'"""
    read = read_toml(text.replace("~", "\xa0").encode(), "file")
    assert read == {"a": 1, "b": 'x\xa0"\xa0#', "c": "y\xa0\n'\xa0", "d": "z\xa0"}


def test_a_file_copied_with_its_code_fence_and_with_accents_apart():
    assert read_toml('```toml\nname = "Su\u0308d"\n```\n'.encode(), "file") == {"name": "Süd"}
