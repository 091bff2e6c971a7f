"""Delta, S3 and catalogs through Spark. Each test runs one of store_scenarios.py."""

import pytest

from tests.commands import program

pytestmark = pytest.mark.platform


@pytest.fixture
def passes(connect_server, tmp_path):
    def run(scenario, **variables):
        output = program(
            "tests.platforms.store_scenarios", scenario, cwd=tmp_path, SPARK_REMOTE=connect_server, **variables
        )
        return output.endswith("passed\n")

    return run


def test_a_lease_is_renewed_while_a_stage_holds_every_executor(passes):
    assert passes("renewal")


def test_a_fault_among_sparks_writes_leaves_a_whole_model_and_a_second_run_finishes(passes):
    assert passes("faults")


def test_spark_and_deltalake_take_turns_at_one_delta_model(passes):
    assert passes("delta_by_turns")


def test_a_model_with_deletion_vectors_column_mapping_clustering_and_a_clone_is_read_and_updated(passes):
    assert passes("delta_features")


def test_files_with_databricks_names_are_the_models_own_unless_their_columns_differ(passes):
    assert passes("databricks_names")


def test_a_model_on_s3_is_upgraded_and_shared_with_a_writer_that_has_no_spark(passes, s3):
    assert passes("s3", **s3)


def test_a_model_in_a_catalog_schema_is_upgraded(passes):
    assert passes("catalog")


def test_a_commit_may_be_larger_than_a_message(passes):
    assert passes("large_commit")
