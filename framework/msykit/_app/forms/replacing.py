"""Answers are kept by the names of files and stocks. Here they pass to those that replace them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath
from typing import TYPE_CHECKING

from werkzeug.datastructures import MultiDict

from msykit._app.forms.controls import (
    FOR_A_SETTING,
    FOUND_AS_INDEX,
    NOT_USED,
    Answers,
    Button,
    bare,
    key_of,
    parts_of,
    under,
)
from msykit._app.studies import Former, Study

if TYPE_CHECKING:
    from msykit._app.forms.draft import Draft
    from msykit._app.forms.files import File


def follow_files(study: Study, before: Draft, after: Draft) -> None:
    """Note each file that is no longer used, and give its answers to the one in its place."""
    in_use = {file.path.name: file for file in after.used_files}
    for file in before.used_files:
        if file.path.name not in in_use and study.answers.get(file.control.key) != FOR_A_SETTING:
            study.former[file.path.name] = _as_former(file, before)
    for name, former in list(study.former.items()):
        heirs = [file for file in in_use.values() if _takes_the_place(file, name, former)]
        # A file of errors has the headers of its file of indices.
        heirs = [file for file in heirs if file.kind == former.kind] or heirs
        if name in in_use:
            del study.former[name]
        elif len(heirs) == 1 and not former.heir:
            pass_on(study, name, heirs[0])
    for name in study.replaced.keys() & in_use.keys():
        _follow_columns(study, in_use[name])


def _as_former(file: File, draft: Draft) -> Former:
    """Where the form refused two files of one kind, the other is the replacement."""
    beside = []
    for other in draft.used_files:
        is_a_rival = other.kind == file.kind and file.kind in draft.clashing_kinds
        if other is not file and not is_a_rival:
            beside.append(other.path.name)
    return Former(file.kind, file.control.key in draft.answers, _headers(file), beside)


def _takes_the_place(file: File, name: str, former: Former) -> bool:
    if file.path.name in former.beside:
        return False
    has_its_headers = bool(former.headers) and _headers(file) == former.headers
    return file.kind == former.kind or has_its_headers or _are_alike(file.path.name, name)


def pass_on(study: Study, name: str, heir: File) -> None:
    """Give a former file's roles to another. Any that the heir has of its own stay."""
    former, new = study.former[name], heir.path.name
    study.former[name] = replace(former, heir=new)
    if former.kind_was_chosen and former.kind != NOT_USED:
        study.answers.setdefault(heir.control.key, former.kind)
    move_answers(study, key_of("role", name), key_of("role", new))
    study.replaced[new] = name
    if study.title == PurePath(name).stem:
        study.title = PurePath(new).stem
    _follow_columns(study, heir)


def successors(draft: Draft) -> dict[str, str]:
    """For the key of each file that was replaced, and of a stock named after it, the new one.

    A stock that has its file's name only by chance keeps that name, and so keeps its answers.
    """
    formers, found = draft.study.former, {}
    for name in formers:
        heir = name
        for _ in formers:
            if heir in formers:
                heir = formers[heir].heir or heir
        if heir == name:
            continue
        found[key_of("role", name)] = key_of("role", heir)
        old, new = _stock_named_after(name), _stock_named_after(heir)
        if new in draft.stock_keys and old not in draft.stock_keys:
            found[old] = new
    return found


def follow_stocks(study: Study, draft: Draft) -> None:
    for old, new in successors(draft).items():
        move_answers(study, old, new)


def as_for_heirs(draft: Draft, form: MultiDict[str, str]) -> MultiDict[str, str]:
    """Another tab may still show a file that has been replaced. Its answers are for the heir."""
    fields = list(form.items(multi=True))
    for old, new in successors(draft).items():
        fields = [(key.replace(f"{old}.", f"{new}.", 1), text) for key, text in fields]
    return MultiDict(fields)


def move_answers(study: Study, old: str, new: str) -> None:
    """Move the answers under one key to another."""
    for key, text in under(study.answers, old).items():
        del study.answers[key]
        target = new + key.removeprefix(old)
        if study.answers.get(target, FOUND_AS_INDEX) == FOUND_AS_INDEX:
            study.answers[target] = text


def _follow_columns(study: Study, file: File) -> None:
    """A role stays with its column, though the sheet's name or the header's case has changed."""
    for key, header in list(_roles_with_no_column(study.answers, file)):
        places: list[str] = []
        for sheet in file.sheets:
            alike = [one for one in sheet.glance.cells if bare(one) == bare(header)]
            places += map(sheet.key_for, alike)
        if len(places) == 1:
            role = study.answers.pop(key)
            if study.answers.get(places[0], FOUND_AS_INDEX) == FOUND_AS_INDEX:
                study.answers[places[0]] = role


def _roles_with_no_column(answers: Answers, file: File) -> Iterator[tuple[str, str]]:
    """The key and the header of each role that the user chose for a column which is gone."""
    present = set()
    for sheet in file.sheets:
        present |= {sheet.key_for(column.name) for column in sheet.columns}
    for key, role in under(answers, key_of("role", file.path.name)).items():
        if key not in present and role != FOUND_AS_INDEX:
            yield key, parts_of(key)[-1]


def tell_of_replacements(draft: Draft) -> None:
    """Say which answers each file took over, which it could not, and which it may still take."""
    study = draft.study
    for file in draft.used_files:
        name, key = file.path.name, file.control.key
        old = study.replaced.get(name, name)
        if old != name and (_has_answers(draft.answers, name) or under(draft.answers, "species")):
            text = f"This file replaces {old}. Your answers on that file are now used for this one."
            if _are_alike(name, old):
                draft.messages.add(key, "note", text)
            else:
                draft.messages.add(key, "warning", f"{text} Check that they still hold.")
        elif name in study.replaced and under(draft.answers, "stock"):
            text = "Your answers are kept for this new file. If it is another stock's, change them."
            draft.messages.add(key, "note", text)
        gone = [f"'{header}'" for _, header in _roles_with_no_column(draft.answers, file)]
        if name in study.replaced and gone:
            text = (
                f"You had chosen a role for {' and '.join(gone)}, but msykit cannot find "
                "it in this file. If its heading or its sheet has changed, choose its role again."
            )
            draft.messages.add(key, "warning", text)
        if not _has_answers(draft.answers, name):
            _offer_answers(draft, file)


def _offer_answers(draft: Draft, file: File) -> None:
    for old, former in draft.study.former.items():
        if former.heir or not (former.kind_was_chosen or _has_answers(draft.answers, old)):
            continue
        is_likely = _headers(file) == former.headers or _are_alike(file.path.name, old)
        if is_likely or file.path.name not in former.beside or len(draft.used_files) == 1:
            draft.messages.add(
                file.control.key,
                "warning" if is_likely and file.kind != "se" else "note",
                f"Your answers on {old} are kept, but are not used. Does this file replace it?",
                button=Button("Yes, use them", "inherit", f"{old}/{file.path.name}"),
            )


def _has_answers(answers: Answers, file: str) -> bool:
    roles = set(under(answers, key_of("role", file)).values()) - {FOUND_AS_INDEX}
    has_a_kind = answers.get(key_of("kind", file), NOT_USED) != NOT_USED
    return bool(roles or has_a_kind or under(answers, _stock_named_after(file)))


def _stock_named_after(file: str) -> str:
    return key_of("stock", PurePath(file).stem)


def _headers(file: File) -> list[str]:
    headers: set[str] = set()
    for sheet in file.sheets:
        headers.update(map(bare, sheet.glance.cells))
    return sorted(headers)


def _are_alike(one: str, other: str) -> bool:
    """Whether two files' names differ only in a year."""
    first, second = (re.sub(r"(19|20)\d\d", "", bare(PurePath(name).stem)) for name in (one, other))
    return first == second
