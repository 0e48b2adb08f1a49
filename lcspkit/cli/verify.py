"""lcspkit verify"""

import dataclasses
import json
import sys
from typing import Any, NoReturn

import click

from lcspkit.cli import FAILED
from lcspkit.cli.inputs import input_options, load
from lcspkit.cli.running import json_option
from lcspkit.cli.text import line, listed, times_line
from lcspkit.errors import InputError, VerificationError
from lcspkit.formats.instances.results import read_claims
from lcspkit.formats.text import read_text, stem_and_extension
from lcspkit.problem.instance import Instance
from lcspkit.problem.result import number, printable
from lcspkit.runtime.facade import inner
from lcspkit.solving.judging import verify
from lcspkit.solving.precision import exceeds


@click.command("verify")
@click.argument("path", metavar="INPUT")
@click.argument("result_path", metavar="RESULT.json|FILE.vipr")
@json_option
@input_options
def command(path: str, result_path: str, as_json: bool, **reading: Any) -> None:
    """Say whether the paths in a result file are allowed and what they cost, or whether a certificate holds."""
    instance = load(path, **reading)
    if stem_and_extension(result_path)[1] == ".vipr":
        _check_proof(instance, result_path, as_json)

    claims, scale, failed = read_claims(result_path), inner(instance).cancelled(), False
    claims = [claim for claim in claims if claim.instance == instance.name] or claims
    claims = [claim for claim in claims if claim.path is not None or claim.arcs is not None]
    if not claims:
        raise InputError(f"{result_path}: it holds no path to verify")
    for claim in claims:
        times = None if instance.clock is None else claim.times
        verdict = verify(instance, claim.path, arcs=claim.arcs, variables=claim.variables, times=times)
        cost, stated = verdict.cost, claim.cost
        wrong = cost is not None and stated is not None and exceeds(max(cost, stated), min(cost, stated), scale)
        failed |= wrong or not verdict
        if as_json:
            click.echo(json.dumps({"instance": instance.name, **dataclasses.asdict(verdict), "stated_cost": stated}))
            continue
        status = (
            f"no path: {verdict.fault}" if verdict.fault else f"{'' if verdict else 'not '}allowed, cost {number(cost)}"
        )
        who = f" ({claim.backend})" if claim.backend and len(claims) > 1 else ""
        click.echo(
            printable(f"{instance.name}{who}: {status}") + (f", but the file says {number(stated)}" if wrong else "")
        )
        for heading, names in (
            ("breaks", verdict.violated),
            ("pays for", list(dict.fromkeys([*verdict.broken, *verdict.paid]))),
        ):
            if names:
                click.echo(line(heading, listed(names)))
        if verdict and verdict.times and claim.path and not times:
            click.echo(times_line(claim.path, verdict.times))
    sys.exit(FAILED if failed else 0)


def _check_proof(instance: Instance, path: str, as_json: bool) -> NoReturn:
    from lcspkit.check.certificates.vipr import check_certificate

    verdict: dict[str, Any] = dict.fromkeys(["instance", "valid", "status", "cost", "exact_cost", "arcs", "fault"])
    try:
        cost, arcs, derivations = check_certificate(inner(instance), read_text(path), path)
    except VerificationError as error:
        verdict["fault"], headline = str(error), f"not proved: {error}"
    else:
        verdict["status"] = claim = "infeasible" if cost is None else "optimal"
        if cost is not None:
            verdict |= {"cost": int(cost) if cost == int(cost) else float(cost), "exact_cost": str(cost), "arcs": arcs}
            claim += f", cost {number(verdict['cost'])}"
        headline = f"{claim}; proved in exact arithmetic, by {derivations:,} derived rows"
    verdict |= {"instance": instance.name, "valid": not verdict["fault"]}
    click.echo(json.dumps(verdict) if as_json else printable(f"{instance.name}: {headline}"))
    sys.exit(0 if verdict["valid"] else FAILED)
