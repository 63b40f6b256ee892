from django.urls import include, path

from gasrig.console import failures, first_start, logins, today
from gasrig.console.register_pages import (
    backups,
    customers,
    laboratory,
    lists,
    models,
    people,
    standards,
)
from gasrig.console.review import views

handler400 = failures.unreadable
handler404 = failures.missing
handler500 = failures.unexpected

urlpatterns = [
    path("", today.today, name="today"),
    path("login/", logins.login, name="login"),
    path("logout/", logins.logout, name="logout"),
    path("language/", logins.language, name="language"),
    path("start/", first_start.set_up, name="set_up"),
    path("start/standards/", standards.first_standards, name="first_standards"),
    path("jobs/", lists.jobs, name="jobs"),
    path("jobs/add/", today.add_sheets, name="add_sheets"),
    path("jobs/<int:job_id>/", views.job_page, name="job"),
    path("jobs/<int:job_id>/plots/", views.plots, name="plots"),
    path("jobs/<int:job_id>/documents/<name>", views.document, name="document"),
    path("jobs/<int:job_id>/files/<int:number>/", views.kept_file, name="kept_file"),
    path("jobs/<int:job_id>/logged/", views.logged_readings, name="logged"),
    path("jobs/<int:job_id>/steps/<step>/", views.take_step, name="step"),
    path("register/due/", lists.due, name="due"),
    path("register/trail/", lists.trail, name="trail"),
    path("register/customers/", customers.customer_list, name="customers"),
    path("register/customers/new/", customers.customer, name="new_customer"),
    path("register/customers/<int:customer_id>/", customers.customer, name="customer"),
    path("register/instruments/<int:instrument_id>/", customers.instrument, name="instrument"),
    path("register/models/", models.models, name="models"),
    path("register/standards/", standards.standard_list, name="standards"),
    path("register/standards/new/", standards.new_standard, name="new_standard"),
    path("register/standards/take/", standards.take_lab_file, name="take_lab_file"),
    path("register/standards/<int:standard_id>/", standards.standard, name="standard"),
    path("register/standards/<int:standard_id>/retire/", standards.retire, name="retire"),
    path("register/standards/<int:standard_id>/renew/", standards.renew, name="renew"),
    path("register/standards/<int:standard_id>/<int:position>/", standards.correct, name="correct"),
    path("register/people/", people.people_list, name="people"),
    path("register/people/new/", people.person, name="new_person"),
    path("register/people/<int:person_id>/", people.person, name="person"),
    path("register/password/", people.own_password, name="password"),
    path("register/laboratory/", laboratory.details, name="laboratory"),
    path("register/backups/", backups.backups, name="backups"),
    path("register/backups/new/", backups.back_up, name="back_up"),
    path("register/backups/zip/", backups.zipped, name="zipped"),
    path("", include("gasrig.console.work.urls")),
]
