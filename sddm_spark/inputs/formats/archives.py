"""The archives in which services hand over an account's data hold the posts among many other files."""

import re

from sddm_spark.inputs.files import File
from sddm_spark.progress import log

_ARCHIVES = {  # a file that marks the archive, and those that hold its posts
    "Twitter": (r"(?:manifest|account)\.js", r"tweets?(?:-part\d+)?\.js"),
    "Slack": (r"channels\.json", r"[^/]+/\d{4}-\d\d-\d\d\.json"),
    "Mastodon": (r"actor\.json", r"outbox\.json"),
    "Discord": (r"c?\d+/channel\.json", r"c?\d+/messages\.(?:json|csv)"),
}


def files_of_posts(files: list[File]) -> list[File]:
    """Those of a known archive's files that hold posts; of any other folder, all."""
    for service, (mark, of_posts) in _ARCHIVES.items():
        if _named(files, mark) and (chosen := _named(files, of_posts)):
            log.info("Of this %s archive, only the posts are read, such as %s.", service, chosen[0].name)
            return chosen
    return files


def _named(files: list[File], ending: str) -> list[File]:
    pattern = re.compile(f"(?:^|/){ending}$")
    return [file for file in files if pattern.search(file.plain_name)]
