"""``twinloop list``."""

import json
from typing import Annotated, Any

import typer

from twinloop.cli.options import AsJson
from twinloop.cli.output import print_json, print_table


def list_command(
    scenario: Annotated[
        str | None,
        typer.Argument(metavar="[SCENARIO]", help="Show this scenario's parameters."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show the scenarios, tasks, stacks, decoders and devices, or one scenario's parameters."""
    content = _everything() if scenario is None else _one_scenario(scenario)
    if as_json:
        print_json(content)
    elif scenario is None:
        for kind, entries in content.items():
            more = ["evidence"] if kind == "scenarios" else []
            rows = ([each[key] for key in ("name", "summary", *more)] for each in entries)
            print_table((kind.replace("_", " "), "", *more), rows)
            print()
    else:
        print(f"{content['name']}, version {content['version']}")
        print(f"{content['summary']}\n{content['success']}")
        print(f"Evidence: {content['evidence']}. {content['evidence_note']}")
        if content["twins"]:
            print(f"--user takes twins fitted for {' or '.join(content['twins'])}.")
        print()
        print_table(
            ("--set", "default", "range", "meaning"),
            (
                (
                    each["key"],
                    json.dumps(each["default"]).strip('"'),
                    each["range"],
                    each["meaning"],
                )
                for each in content["parameters"]
            ),
        )
        print()
        print_table(
            ("stack", "options, with their defaults"),
            (
                (name, " ".join(f"stack.{key}={value}" for key, value in options.items()))
                for name, options in content["stacks"].items()
            ),
        )


def _everything() -> dict[str, Any]:
    from eval.plugins import installed
    from eval.results.records import population_evidence
    from scenarios.registry import MODULES, find_scenario
    from scenarios.tasks import TASKS
    from sensors_sim.devices import DEVICES

    def first_line(factory: object) -> str:
        return (factory.__doc__ or "").partition("\n")[0]

    scenarios = [find_scenario(name) for name in MODULES]
    kinds = {
        "scenarios": {each.name: each.summary for each in scenarios},
        "tasks": {task.name: task.summary for task in TASKS.values()},
        "stacks": {
            "default": "The best that we have.",
            "paper": "The published method.",
            "chance": "Behaves as default does, but guesses in place of decoding.",
            **installed("stack"),
        },
        **{
            f"{task.name}_decoders": {
                name: first_line(make) for name, make in task.decoders.items()
            }
            | installed("decoder")
            for task in TASKS.values()
            if task.decoders
        },
        "devices": {name: device.summary for name, device in DEVICES.items()},
    }
    content = {
        kind: [{"name": name, "summary": summary} for name, summary in entries.items()]
        for kind, entries in kinds.items()
    }
    for entry, scenario in zip(content["scenarios"], scenarios, strict=True):
        entry["evidence"] = population_evidence(scenario.checked(scenario.parameters()))
    return content


def _one_scenario(text: str) -> dict[str, Any]:
    import inspect

    from eval.results.records import population_evidence
    from scenarios.parameters import allowed_range, fields_of, flatten, resolve
    from scenarios.presets import find_preset, split_options

    preset = find_preset(text)
    scenario = preset.scenario
    parameters = resolve(scenario, split_options(preset.values)[0])
    values, twins = flatten(parameters.model_dump(mode="json")), scenario.twins
    return {
        "name": preset.name,
        "version": scenario.version,
        "summary": scenario.summary,
        "success": scenario.success,
        "evidence": population_evidence(scenario.checked(parameters)),
        "evidence_note": scenario.evidence,
        "twins": sorted({twins.task(parameters), *twins.other_tasks}) if twins else [],
        "parameters": [
            {
                "key": key,
                "default": values[key],
                "range": allowed_range(field),
                "meaning": " ".join((field.description or "").split()),
            }
            for key, field in fields_of(scenario.parameters).items()
        ],
        "stacks": {
            name: {
                key: option.default
                for key, option in inspect.signature(factory).parameters.items()
                if key != "decoder"
            }
            for name, factory in scenario.stacks.items()
        },
    }
