"""Delta, S3 and catalogs need jars that the shared session lacks, so each test runs one of scenarios.py."""

import signal

import pytest

from tests.commands import program


def passes(scenario, folder, *arguments):
    return program("tests.store.scenarios", scenario, *arguments, cwd=folder).endswith("passed\n")


def test_delta_tables_written_by_spark_read_the_same_in_deltalake(tmp_path):
    assert passes("round_trip", tmp_path)


@pytest.mark.platform
@pytest.mark.parametrize("format", ["delta", "parquet"])
def test_a_fault_at_any_of_sparks_writes_leaves_a_whole_model_and_a_second_run_finishes(tmp_path, format):
    assert passes(f"{format}_faults", tmp_path, "fit", "update")  # "from" takes too long for CI


@pytest.mark.platform
def test_a_delta_model_killed_in_mid_swap_is_whole_and_can_be_updated_and_converted(tmp_path):
    program("tests.store.scenarios", "die_in_a_delta_swap", cwd=tmp_path, status=-signal.SIGKILL)
    assert passes("carry_on_in_delta", tmp_path)


@pytest.mark.platform
@pytest.mark.xdist_group("s3")  # two sessions must not fetch the same jars at once
def test_a_model_lives_on_s3(tmp_path, s3_endpoint):
    assert passes("s3", tmp_path, s3_endpoint)


@pytest.mark.platform
def test_a_model_lives_in_a_catalog_schema_through_spark_connect(tmp_path):
    assert passes("catalog_through_connect", tmp_path)
