"""The organiser reads results, tries scenarios and exports the log."""

from itertools import islice
from typing import Any

from fastapi import Response
from fastapi.responses import JSONResponse, StreamingResponse

from lotwise.rounds import Event, OutOfTurn, Result, State
from lotwise.server import jobs, views
from lotwise.server.api import models
from lotwise.server.api.common import api_router, download, file_of, saved_as
from lotwise.server.guards.routes import TheService
from lotwise.server.history import chain
from lotwise.server.history.record import Record
from lotwise.server.refusals import Refusal
from lotwise.server.storage import logs

router = api_router("organiser")
_WAITING_STUDIES = 5


def result_of(state: State, round: int | None) -> Result:
    """The last round's, unless another is named."""
    if state.phase == "clearing" and round in (None, state.round):
        raise Refusal(409, f"Round {state.round} is being cleared. Try again in a moment.")
    found = [each for each in state.results if round in (None, each.round)]
    if not found:
        which = "No round" if round is None else "No such round"
        raise Refusal(404, f"{which} has been cleared yet.")
    return found[-1]


@router.get("/{id}/result", responses={202: {"description": "Clearing is under way."}})
def get_result(id: str, service: TheService, round: int | None = None) -> Response:
    """A round's result as in result.json, with `round` and `final`."""
    state = service.house.get(id).state
    if state.phase == "clearing" and round in (None, state.round):
        news = {"phase": "clearing", "round": state.round}
        progress = service.keeper.progress.get(id)
        return JSONResponse({**news, "progress": progress}, 202, {"Retry-After": "1"})
    result = result_of(state, round)
    final = state.phase == "ended" and result.round == state.round
    return JSONResponse({**result.award.to_dict(), "round": result.round, "final": final})


@router.get("/{id}/award.xlsx", **file_of("xlsx"))
def get_workbook(id: str, service: TheService, round: int | None = None) -> Response:
    """A round's award workbook."""
    result = result_of(service.house.get(id).state, round)
    return download(service.writers.run(jobs.workbook, result), f"award-{result.round}.xlsx")


@router.get("/{id}/report.html", **file_of("html"))
def get_report(id: str, service: TheService, round: int | None = None) -> Response:
    """A round's report, as one file that needs no network."""
    result = result_of(service.house.get(id).state, round)
    return download(service.writers.run(jobs.report, result), f"report-{result.round}.html")


@router.get("/{id}/market.json", **file_of("json"))
def get_market(id: str, service: TheService, round: int | None = None) -> Response:
    """The lots, rules and bids that a round's award was made from, for `lotwise solve`."""
    result = result_of(service.house.get(id).state, round)
    return download(service.writers.run(jobs.market_json, result), f"market-{result.round}.json")


@router.get("/{id}/log", **file_of("jsonl"))
def get_log(id: str, service: TheService) -> Response:
    """The log, for `lotwise verify`. While a round is open, it stops where that round began."""
    head = service.house.get(id).disclosed
    entries = islice(logs.read(service.database, id), head.number)
    return StreamingResponse(chain.export(id, head, entries), **saved_as(f"auction-{id}.jsonl"))


@router.post("/{id}/scenarios")
def try_scenario(id: str, body: models.Question, service: TheService) -> dict[str, Any]:
    """Compare awards on the bids of the closed rounds. It changes nothing that bidders see."""
    question = body.model_dump()

    def asked(record: Record) -> list[Event]:
        if not record.state.results:
            raise OutOfTurn("no round has been cleared yet, so there are no bids to try this on.")
        if sum(study.answer is None for study in record.studies) >= _WAITING_STUDIES:
            raise OutOfTurn(f"{_WAITING_STUDIES} scenarios are waiting. Let one finish first.")
        return [{"type": "study_asked", "question": question}]

    jobs.check_question(service.house.get(id).state, question)
    return views.study(service.house.change(id, asked).studies[-1])


@router.get("/{id}/scenarios")
def list_scenarios(id: str, service: TheService) -> list[dict[str, Any]]:
    """All that were tried. Once `done`, each has its `comparison` or an `error`."""
    return [views.study(study) for study in service.house.get(id).studies]
