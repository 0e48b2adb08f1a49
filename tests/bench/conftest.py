import pytest

from lcspkit.flight.network.navdata import navdata_folder


@pytest.fixture(scope="package", autouse=True)
def own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LCSPKIT_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def navdata():
    if navdata_folder() is None:
        pytest.skip("bluesky-navdata is not installed")
