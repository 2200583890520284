"""A program that makes all the renames of a plan or none, and then removes the plan's folder.

It runs as a process of its own, so that it finishes even if the one that started it is killed.
"""

import json
import os
import shutil
import sys


def rename_all(renames: list[list[str]]) -> None:
    """Each is a source and a free name. After a failure, those that were made are undone."""
    done = []
    try:
        for source, target in renames:
            if os.path.lexists(target):
                raise FileExistsError(0, f"{os.path.basename(target)} has appeared meanwhile")
            os.makedirs(os.path.dirname(target), exist_ok=True)
            os.rename(source, target)
            done.append((source, target))
    except OSError:
        for source, target in reversed(done):
            os.rename(target, source)
        raise


if __name__ == "__main__":
    with open(sys.argv[1], encoding="ascii") as plan:
        planned = json.load(plan)
    try:
        rename_all(planned)
    except OSError as error:
        sys.exit(error.strerror)
    finally:
        shutil.rmtree(os.path.dirname(sys.argv[1]), ignore_errors=True)
