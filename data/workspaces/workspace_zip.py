"""A workspace as one `.thalweg` file, to back up or to send."""

import io
import zipfile
import zlib

from thalweg.data.problems import InputError
from thalweg.data.reading.grids import check_file_size, check_unpacked_size
from thalweg.data.workspaces import storage
from thalweg.data.workspaces.manifests import MANIFEST
from thalweg.data.workspaces.workspaces import (
    Workspace,
    clean_name,
    creating,
    open_workspace,
    sound_copy,
)


def export(key: str) -> bytes:
    """One zip file, with every version of every table."""
    workspace, buffer = open_workspace(key), io.BytesIO()
    if workspace.read_only:
        raise InputError("Duplicate an example to export it.")
    manifest, files = sound_copy(workspace)
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(MANIFEST, manifest.model_dump_json(indent=1))
        for path, content in files.items():
            archive.writestr(path, content)
    return buffer.getvalue()


def import_workspace(file: str, content: bytes) -> Workspace:
    """Always as a new workspace. Only the members that the manifest names are unpacked."""
    check_file_size(file, len(content))
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_unpacked_size(file, archive)
            manifest = storage.parse_manifest(archive.read(MANIFEST))
            manifest.name = clean_name(manifest.name)
            with creating(manifest) as (key, folder):
                for kind, version in dict.fromkeys(manifest.versions()):
                    table = archive.read(f"tables/{version.stored}.csv")
                    if storage.digest(table) != version.stored:
                        raise InputError(
                            f"{file} is damaged: its {kind} table is not as it was stored."
                        )
                    storage.parse_table(kind, version, table)
                    storage.table_path(folder, version).write_bytes(table)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"{file} is not a Thalweg workspace, or it is damaged.") from error
    return open_workspace(key)
