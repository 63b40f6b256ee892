"""Customers, their instruments, and an instrument's history."""

from django.http import HttpResponse

from gasrig.common.text import Text
from gasrig.console import charts, fields
from gasrig.console.pages import SAVED, Request, form_page, go, page, render
from gasrig.console.register_pages.lists import exported
from gasrig.workflows.lab import customers, questions, tables
from gasrig.workflows.lab.typed import DETAILS


class CustomerForm(fields.Form):
    name = fields.text(DETAILS["customer"].label, required=True, width="whole")
    address = fields.text(DETAILS["customer_address"].label, width="whole")
    contact = fields.text(Text("Contact", "联系方式"), width="whole")


class InstrumentForm(fields.Form):
    name = fields.text(DETAILS["instrument"].label)
    model = fields.text(DETAILS["model"].label)
    manufacturer = fields.text(DETAILS["manufacturer"].label)
    serial_number = fields.text(DETAILS["serial_number"].label, required=True)
    interval_months = fields.integer(
        Text("Interval, months", "复校间隔（月）"),
        Text("0: it never falls due", "0 表示不提醒"),
        required=True,
    )


@page()
def customer_list(request: Request) -> HttpResponse:
    words = request.GET.get("q", "")[:200]
    context = {
        "q": words,
        "customers": customers.customers(request.register, words, questions.PAGE),
        "instruments": customers.instruments(request.register, serial=words, limit=questions.PAGE),
        "most": questions.PAGE,
    }
    return render(request, "console/register/customers.html", context)


@form_page()
def customer(request: Request, customer_id: int | None = None) -> HttpResponse:
    register = request.register
    found = customers.customer(register, customer_id) if customer_id else None
    form = CustomerForm.of(request, vars(found) if found else None).editing()
    if form.is_valid():
        with form.catching():
            typed = form.cleaned_data
            saved = customers.save_customer(register, request.who, **typed, customer_id=customer_id)
            return go(request, "customer", saved.id, notice=SAVED)
    context = {
        "customer": found,
        "form": form,
        "instruments": found and customers.instruments(register, customer_id=found.id, limit=None),
    }
    return render(request, "console/register/customer.html", context, form.failure)


@form_page()
def instrument(request: Request, instrument_id: int) -> HttpResponse:
    register = request.register
    found = customers.instrument(register, instrument_id)
    form = InstrumentForm.of(request, vars(found)).editing()
    if form.is_valid():
        with form.catching():
            customers.save_instrument(
                register,
                request.who,
                spec=found.spec,
                customer_id=found.customer_id,
                instrument_id=found.id,
                **form.cleaned_data,
            )
            return go(request, "instrument", found.id, notice=SAVED)
    history = questions.history(register, instrument_id=found.id)
    errors = tables.of_errors(history)
    if "export" in request.GET:
        return exported(request, errors, tables.of_jobs(history.jobs, wide=True))
    context = {
        "instrument": found,
        "jobs": history.jobs[::-1],
        "errors": errors,
        "charts": list(charts.by_date(history)),
        "form": form,
    }
    return render(request, "console/register/instrument.html", context, form.failure)
