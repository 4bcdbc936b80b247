"""Users' text inside an expression or a file's name, where it must stay text."""


def sql_identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def sql_text(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def file_safe(name: str) -> str:
    """With an underscore for each character that a file's name, a link or a model's id cannot hold."""
    return "".join(one if one.isalnum() or one in "_.-" else "_" for one in name)
