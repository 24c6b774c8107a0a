"""Recognise a copy of the book, without waiting for any library to load."""

from pathlib import Path

SOURCES = ("_config.yml", "_toc.yml", "book", "data")


def is_book(path: Path) -> bool:
    """Whether ``path`` is the root of a copy of the book."""
    return (path / "_toc.yml").is_file() and (path / "data" / "exhibits.csv").is_file()
