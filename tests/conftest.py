import atexit
import os
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Before the app is imported, and handed down to every server: no test writes to the user's folder.
os.environ["FLOODCORE_AUTOSAVE"] = "on"
os.environ["FLOODCORE_AUTOSAVE_FOLDER"] = tempfile.mkdtemp(prefix="floodcore-")
atexit.register(shutil.rmtree, os.environ["FLOODCORE_AUTOSAVE_FOLDER"], ignore_errors=True)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("FLOODCORE_REAL_DATA")
    if not folder:
        pytest.skip("FLOODCORE_REAL_DATA is not set")
    return Path(folder)
