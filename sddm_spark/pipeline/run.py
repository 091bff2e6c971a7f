"""Take some periods of a table through the stages, and commit them."""

import dataclasses
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from sddm_spark import inputs
from sddm_spark.engines.balance import parallelism
from sddm_spark.errors import UserError
from sddm_spark.numerics.jit import one_thread
from sddm_spark.pipeline import encoding, period_tables, plan
from sddm_spark.pipeline.corpus import PeriodCensus, staged, take_census
from sddm_spark.pipeline.state import State
from sddm_spark.pipeline.stream import Stream
from sddm_spark.pipeline.summary import Summary, span
from sddm_spark.pipeline.vocabulary import learn_vocabulary
from sddm_spark.progress import Stages, log
from sddm_spark.store.specification import Specification
from sddm_spark.tables import SCHEMAS

WHOLE = "all"  # the one period of a method that ignores time
_ADVICE = inputs.ADVICE | encoding.ADVICE | plan.ADVICE


@dataclass
class Run:
    """
    Attributes:
        periods: those to add, all of which have rows in the table.
        starts_model: whether the first of them will be the model's first.
    """

    table: DataFrame
    survey: inputs.Survey
    periods: list[str]
    recipe: Specification
    starts_model: bool
    summary: Summary
    stages: Stages

    def learn_words(self, after: str = "") -> None:
        """Unless the vocabulary is the user's, add the words of the periods after `after`."""
        unseen = [period for period in self.periods if period > after]
        if unseen and not self.recipe.supplied:
            with self.stages("vocabulary", "Learning the vocabulary"):
                words = learn_vocabulary(
                    self._documents(unseen[0], unseen[-1]), self.recipe.settings, self.recipe.words
                )
            self.recipe = dataclasses.replace(self.recipe, words=words)

    def commits(self, state: State, command: str) -> Iterator[dict[str, pa.Table]]:
        """The tables of each commit. Whatever is wrong with the input is found before the first."""
        settings, words = self.recipe.settings, pa.array(self.recipe.words, pa.string())
        first, last = (WHOLE, WHOLE) if settings.ignores_time else (self.periods[0], self.periods[-1])
        with staged(self._encoded, first, last) as corpus, one_thread():
            input_rows = {period: self.survey.rows[period] for period in self.periods}
            with self.stages("words", f"Counting the words of {sum(input_rows.values()):,} rows"):
                census = take_census(corpus(first, last))
            input_rows[WHOLE] = sum(input_rows.values())
            self._account(census)
            plans = [plan.plan_period(period, entry.cells, settings) for period, entry in census.items()]
            self._announce(plans)
            tasks = settings.tasks or parallelism(self.table.sparkSession)
            for periods, tables in Stream(corpus, words, settings, state, tasks, self.stages).run(plans):
                done = [
                    period_tables.commit(each, census[each], input_rows[each], self.recipe.as_json())
                    for each in periods
                ]
                tables["commits"] = pa.concat_tables(done)
                if periods[0] == first:
                    tables["vocabulary"] = period_tables.vocabulary(words)
                if (periods[0] == first) != (periods[-1] == last):
                    left = [] if periods[-1] == last else [{"command": command, "until": last}]
                    tables["unfinished"] = pa.Table.from_pylist(left, SCHEMAS["unfinished"])
                with self.stages("writing"):
                    yield tables
                topics = pc.sum(tables["topics"]["confirmed"]).as_py() or 0
                log.info("[%4.0fs] Fitted %s: %d topics so far", self.stages.elapsed, span(periods), topics)

    def _documents(self, first: str, last: str) -> DataFrame:
        """Rows without a period are counted by the survey."""
        return inputs.documents(self.table, self.recipe.settings, first=first, last=last).where("period IS NOT NULL")

    def _encoded(self, first: str, last: str) -> DataFrame:
        settings = self.recipe.settings
        if settings.ignores_time:
            documents = self._documents(self.periods[0], self.periods[-1]).withColumn("period", F.lit(WHOLE))
        else:
            documents = self._documents(first, last)
        return encoding.encode(documents, self.recipe.words, settings, supplied=self.recipe.supplied)

    def _account(self, census: dict[str, PeriodCensus]) -> None:
        """Fill in the summary, and stop if too much is lost.

        Rows without a period belong to none. A model's first commit records them, and against the limit on losses a
        run bears the same part of them as it has of the others.
        """
        settings, undated = self.recipe.settings, Counter(self.survey.undated)
        part = sum(self.survey.rows[period] for period in self.periods) / sum(self.survey.rows.values())
        borne = Counter({cause: round(count * part) for cause, count in undated.items()})
        read = sum(entry.read for entry in census.values())
        inputs.refuse_losses(_dropped(census) + borne, read + borne.total(), settings, _ADVICE)
        for entry in census.values():
            plan.skip_small(entry, settings)
        dropped, used = _dropped(census) + undated, sum(entry.used for entry in census.values())
        if not used and self.starts_model:
            causes = "".join(f"\n  {count:,} {cause}. {_ADVICE[cause]}" for cause, count in dropped.most_common())
            raise UserError(f"No document can be used.{causes}")
        if self.starts_model:
            next(iter(census.values())).dropped += undated
        self.summary.periods, self.summary.dropped = list(census), dict(dropped.most_common())
        self.summary.documents_read, self.summary.documents_used = used + dropped.total(), used

    def _announce(self, plans: list[plan.PeriodPlan]) -> None:
        partitions = [partition for each in plans for partition in each.partitions]
        log.info("[%4.0fs] Finding the topics of %s partitions", self.stages.elapsed, f"{len(partitions):,}")
        self.summary.sampled_periods = sampled = [each.period for each in plans if each.is_sampled]
        if sampled:
            log.info(
                "Topics are learned from a sample in %d large period(s) and %d partition(s); shares and examples come "
                "from all documents. --sample-documents sets its size.",
                len(sampled),
                sum(partition.rate < 1 for partition in partitions),
            )


def _dropped(census: dict[str, PeriodCensus]) -> Counter[str]:
    return sum((entry.dropped for entry in census.values()), Counter())
