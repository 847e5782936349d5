"""Whether the report of a study of version 1 is current. Its fingerprint has the files' times."""

import io
import tomllib
import zipfile

from msykit._app.forms.draft import Draft
from msykit._app.studies import DATA, PIPELINE, RESULTS
from msykit._pipeline.planning.schema import Pipeline
from msykit._storage.layout import RESOLVED
from msykit._storage.writing import file_digest


def is_as_it_was_run(draft: Draft) -> bool:
    """Whether the form gives the pipeline that the study has, on the files that the run hashed."""
    study = draft.study
    try:
        written = tomllib.loads(study.path(PIPELINE).read_text("utf-8"))
        ran = Pipeline.read(study.path(f"{RESULTS}/{RESOLVED}"))
        now = tomllib.loads(_pipeline_text(draft))
    except (OSError, ValueError, zipfile.BadZipFile):
        return False
    # Plugins are named when the app starts, and are no part of the study.
    if ran.provenance is None or written | {"plugins": []} != now | {"plugins": []}:
        return False
    hashes = ran.provenance.sha256
    own = [name for name in hashes if name.startswith(f"../{DATA}/")]
    return all(file_digest(ran._locate(name)) == hashes[name] for name in own)


def _pipeline_text(draft: Draft) -> str:
    """An edited table is named after its bytes, which another system packs in another way."""
    if draft.pipeline is None:
        return ""
    text = draft.pipeline._text_for(draft.study.folder).decode()
    for path, content in draft.made_files.items():
        for old in filter(draft.study.holds, draft.study.folder.glob("edited-*.xlsx")):
            if _sheets(old.read_bytes()) == _sheets(content):
                text = text.replace(path.name, old.name)
    return text


def _sheets(workbook: bytes) -> list[bytes]:
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        names = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
        return [archive.read(name).replace(b"\r\n", b"\n") for name in names]
