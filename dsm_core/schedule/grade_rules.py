"""The rules of a line that casts several recipes."""

from collections.abc import Iterator

from dsm_core.plant.grades import changeover_t, grades_of
from dsm_core.plant.melts import warm_recipe
from dsm_core.plant.model import Line, Plant
from dsm_core.plant.on_grid import steps_up
from dsm_core.schedule.fault import TOLERANCE_T, Fault
from dsm_core.schedule.measures import buffer_t, taps
from dsm_core.schedule.schedule import Schedule, cast_in, furnace_start, stages_run


def grade_faults(plant: Plant, schedule: Schedule, line: Line) -> Iterator[Fault]:
    """Each ladle that arrives with the wrong recipe, and each change of recipe with too full a buffer."""
    grid = schedule.grid
    if (grades := grades_of(plant, line, grid)) is None:
        return
    travel = steps_up(line.ladle_travel_minutes, grid.step_minutes)
    for furnace in plant.furnaces:
        if furnace.line != line.name or (plan := schedule.furnaces.get(furnace.name)) is None:
            continue
        has_left = bool(furnace_start(schedule, furnace.name).minutes)  # the ladle of a tap found running
        for index, (item, run) in enumerate(zip(stages_run(plant, furnace, plan), plan.stages, strict=True)):
            grade, wanted = warm_recipe(furnace, item.recipe), grades.recipe_at(run.start + travel)
            if item.stage.kind == "tap" and grade != wanted and not (index == 0 and has_left):
                message = f"sends '{grade}', but the buffer of line {line.name} is then for '{wanted}'"
                yield Fault("grade", furnace.name, message, run.name, run.start, grid.label(run.start))
    left_t, most_t = (
        buffer_t(plant, schedule, line.name) - cast_in(plant, schedule, line),
        changeover_t(plant, line),
    )
    for step in grades.changes:
        # A re-plan may find more in the buffer than can still be cast. It must then add none.
        is_found_full = line.name in schedule.casting_t and all(
            start + travel >= step for start, _ in taps(plant, schedule, line.name)
        )
        if left_t[step - 1] > most_t + TOLERANCE_T and not is_found_full:
            message = f"the buffer holds {left_t[step - 1]:,.3f} t at a change of recipe, over {most_t:,g}"
            yield Fault("changeover", line.name, message, None, step, grid.label(step))
