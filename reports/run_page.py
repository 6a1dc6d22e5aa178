"""A run's report: one HTML file that needs no network."""

from collections.abc import Mapping, Sequence
from pkgutil import resolve_name
from typing import Any, Protocol

from jinja2 import Environment, PackageLoader, StrictUndefined

from reports import wording
from reports.charts import success_chart
from reports.drawing import styled
from reports.sweeps import sweep_chart
from reports.wording import Plain

MOST_PEOPLE = 120  # in all groups together, as with the failures
FEWEST_PEOPLE = 10
MOST_FAILURES = 60


class Panel(Protocol):
    """Sees one key of each episode's view, and keeps only what it will draw."""

    template: str

    def add(self, record: Plain, view: Plain) -> None: ...

    def context(self, labels: Sequence[str]) -> Plain | None:
        """For its template; None with nothing to show."""


PANELS = {
    "shelf": "reports.panels.shelf:ShelfPanel",
    "day": "reports.panels.day:DayPanel",
    "requests": "reports.panels.requests:RequestsPanel",
    "trials": "reports.panels.trials:TrialsPanel",
    "waves": "reports.panels.waves:WavesPanel",
    "cognition": "reports.panels.cognition:CognitionPanel",
    "route": "reports.panels.routes:RoutesPanel",
    "startle": "reports.panels.startle:StartlePanel",
    "drowsy": "reports.panels.drowsy:DrowsyPanel",
    "steering": "reports.panels.steering:SteeringPanel",
    "lamps": "reports.panels.lamps:LampsPanel",
    "ablation": "reports.panels.ablation:AblationPanel",
    "avatar": "reports.panels.avatar:AvatarPanel",
    "grips": "reports.panels.grips:GripsPanel",
    "attention": "reports.panels.attention:AttentionPanel",
    "diary": "reports.panels.diary:DiaryPanel",
    "story": "reports.panels.story:StoryPanel",
    "visits": "reports.panels.visits:VisitsPanel",
}
"""By the key of the view that each draws, in the page's order. Other keys are not drawn."""


class RunPage:
    """``run`` is the content of ``run.json``; ``scenarios`` describes each scenario in it."""

    def __init__(
        self, run: Plain, scenarios: Mapping[str, Plain], evidence: Sequence[Plain]
    ) -> None:
        self._run = run
        self._scenarios = scenarios
        self._evidence = evidence
        self._panels: dict[str, Panel] = {}
        self._failed: list[list[Plain]] = [[] for _ in run["groups"]]

    def add(self, record: Plain) -> None:
        """Take one episode's record. Memory does not grow with their number."""
        for key in record["view"].keys() & PANELS.keys():
            if key not in self._panels:
                self._panels[key] = resolve_name(PANELS[key])()
            self._panels[key].add(record, record["view"][key])
        failed = self._failed[record["group"]]
        new_cause = all(record["cause"] != other["cause"] for other in failed)
        if not record["success"] and (
            len(failed) < MOST_FAILURES // max(3, len(self._failed)) or new_cause
        ):
            told = any(record["error"] == other["error"] for other in failed)
            failed.append({**record, "view": None, "error_told": told})

    def render(
        self, summary: Plain, people: Sequence[Sequence[Plain]], sweeps: Sequence[Plain]
    ) -> str:
        """``people`` holds each group's persons, the worst served first."""
        labels = wording.group_labels(summary["groups"])
        groups = [
            {
                **settings,
                **summary["groups"][index],
                "label": labels[index],
                "people": people[index][: max(FEWEST_PEOPLE, MOST_PEOPLE // max(3, len(labels)))],
                "failed": self._failed[index],
                "steps": summary["timing"]["steps"][index],
            }
            for index, settings in enumerate(self._run["groups"])
        ]
        with styled():
            chart = None if sweeps else success_chart(labels, summary["groups"], people)
            swept = [{"keys": each["keys"], "image": sweep_chart(each)} for each in sweeps]
            drawn = [self._panels[key] for key in PANELS if key in self._panels]
            panels = [(panel.template, panel.context(labels)) for panel in drawn]
        return render_template(
            "run.html",
            run=self._run,
            summary=summary,
            scenarios=self._scenarios,
            evidence=self._evidence,
            groups=groups,
            chart=chart,
            sweeps=swept,
            panels=[(template, context) for template, context in panels if context],
        )


def render_template(name: str, **context: Any) -> str:
    environment = Environment(
        loader=PackageLoader("reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(name).render(text=wording, **context)
