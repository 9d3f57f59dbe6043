from core.workbook.conftest import _content, _toy_is_a_method, filing, path  # noqa: F401
