"""A pytest plugin: under xdist, the tests that share a JVM or a long fit go to one worker, as do a file's others."""

import pytest

SHARED_FIXTURES = ("connect_server", "spark", "debates", "demo_folder")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    if config.pluginmanager.hasplugin("xdist"):
        for item in items:
            if not item.get_closest_marker("xdist_group"):
                shared = (name for name in SHARED_FIXTURES if name in item.fixturenames)
                item.add_marker(pytest.mark.xdist_group(next(shared, f"{item.path.parent.name}.{item.path.stem}")))
