"""Finds outdated compiled modules.

Python imports a compiled module instead of its source, so tests would otherwise run old code.
"""

from pathlib import Path

from Cython.Build.Dependencies import create_dependency_tree

PACKAGES = ("coloring", "pipeline")


def stale_modules(root):
    """The compiled modules that are older than one of their sources, or whose source is gone."""
    tree, stale = create_dependency_tree(quiet=True), []
    packages = [Path(root, name).resolve() for name in PACKAGES]
    for compiled in sorted(path for package in packages for path in package.rglob("*.so")):
        source = compiled.with_name(compiled.name.partition(".")[0] + ".py")
        if not source.exists() or compiled.stat().st_mtime < _last_edit(tree, source, packages):
            stale.append(compiled.relative_to(Path(root).resolve()))
    return stale


def _last_edit(tree, source, packages):
    """The latest modification time of `source` and of the project's files that it depends on.

    Cython's own headers are left out, because pip installs them after it has compiled the project.
    """
    paths = [Path(name).resolve() for name in tree.all_dependencies(str(source))]
    return max(path.stat().st_mtime for path in paths if set(packages) & set(path.parents))
