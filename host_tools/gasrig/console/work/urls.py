from django.urls import path

from gasrig.console.work import new_job, readings, rig, run, start

app_name = "work"
urlpatterns = [
    path("new/", new_job.new, name="new"),
    path("new/follow/", new_job.follow, name="follow"),
    path("new/try/", new_job.try_source, name="try"),
    path("new/tried/", new_job.tried, name="tried"),
    path("jobs/<int:job_id>/work/", start.job, name="job"),
    path("jobs/<int:job_id>/readings/", readings.readings, name="readings"),
    path("jobs/<int:job_id>/readings/cells/", readings.cells, name="cells"),
    path("jobs/<int:job_id>/readings/workbook/", readings.workbook, name="workbook"),
    path("jobs/<int:job_id>/readings/blank/", readings.as_workbook, name="blank"),
    path("jobs/<int:job_id>/readings/discard/", readings.discard, name="discard"),
    path("run/", run.run, name="run"),
    path("run/live/", run.live, name="live"),
    path("run/indicator/", run.indicator, name="indicator"),
    path("run/answer/", run.answer, name="answer"),
    path("run/stop/", run.stop, name="stop"),
    path("run/silence/", run.silence, name="silence"),
    path("run/go-on/", run.go_on, name="go_on"),
    path("run/leave/", run.leave, name="leave"),
    path("run/virtual/", run.virtual, name="virtual"),
    path("rig/", rig.rig, name="rig"),
    path("rig/progress/", rig.progress, name="progress"),
    path("rig/drawings/", rig.drawings, name="drawings"),
    path("rig/reply/", rig.reply, name="reply"),
    path("rig/report/", rig.report, name="commissioning_report"),
    path("rig/add/", rig.add_pulled, name="add_pulled"),
]
