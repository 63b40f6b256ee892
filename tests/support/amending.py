"""What `gasrig amend` does to a run's folder, as functions."""

from gasrig.workflows.amend import QuestionedError, Run, acknowledge

__all__ = ["QuestionedError", "acknowledge", "amend", "amend_detail", "logged_readings"]


def amend(path, *given, **options):
    run = Run(path)
    return run.keep(run.reading(*given, **options))


def amend_detail(path, *given, **options):
    run = Run(path)
    return run.keep(run.detail(*given, **options))


def logged_readings(path):
    return Run(path).logged_readings()
