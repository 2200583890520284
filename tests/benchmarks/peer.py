"""Egret's tight formulation on the same HiGHS, from the file to the schedule."""

import logging
import math
import multiprocessing
import queue
import time

from runs import Run


def egret(path, gap, limit):
    """Runs in a process that is ended at the limit, which HiGHS itself can overrun by far."""
    context = multiprocessing.get_context("spawn")
    steps = context.Queue()
    child = context.Process(target=_solve, args=(path, gap, steps))
    child.start()
    history, deadline = [], time.perf_counter() + limit + 60
    try:
        while (step := steps.get(timeout=max(0, deadline - time.perf_counter()))) is not None:
            if step == "began":
                deadline = time.perf_counter() + limit
            else:
                history.append(step)
        seconds = history[-1][0]
    except queue.Empty:
        seconds = limit
    child.kill()
    child.join()
    _, cost, bound = history[-1] if history else (None, None, None)
    return Run(cost, bound, seconds, history, setup=history[0][0] if history else limit)


def egret_on_a_grid(path, layout, gap, limit):
    """Its own loop over lazy shift factors, on the day in the file and the layout's network."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(_solve_lazily, (path, layout, gap)).get(limit)
        except multiprocessing.TimeoutError:
            return Run(None, None, limit, [], 0.0)


def _solve_lazily(path, layout, gap):
    from egret.models.unit_commitment import solve_unit_commitment
    from egret.parsers.pglib_uc_parser import create_ModelData
    from pyomo.environ import SolverFactory

    # This interface takes Egret's warm starts. It lacks two members that Egret asks for.
    interface = type(SolverFactory("appsi_highs"))
    interface.reset, interface.name = lambda _: None, "highs"
    logging.disable(logging.WARNING)
    began, data, network = time.perf_counter(), create_ModelData(str(path)), layout["network"]
    system, elements = data.data["system"], data.data["elements"]
    system |= {"reference_bus": network["reference_bus"], "transmission_flow_violation_cost": 5000}
    system["reserve_shortfall_cost"] = 10_000  # ours is hard
    buses = layout["thermal_generators"] | layout["renewable_generators"]
    for name, generator in elements["generator"].items():
        generator["bus"] = buses[name[:-2]]["bus"]
    total = sum(bus["load_share"] for bus in network["buses"].values())
    elements["bus"], elements["load"] = {name: {} for name in network["buses"]}, {}
    for name, bus in network["buses"].items():
        mw = [bus["load_share"] / total * demand for demand in layout["demand"]]
        series = {"data_type": "time_series", "values": mw}
        elements["load"][name] = {"bus": name, "in_service": True, "p_load": series}
    for name, line in network["lines"].items():
        elements["branch"][name] = {
            **{key: line[key] for key in ("from_bus", "to_bus", "reactance")},
            **{"resistance": 0, "charging_susceptance": 0, "in_service": True},
            **{"branch_type": "line", "rating_long_term": line["limit"]},
        }
    options = {"solver_tee": False, "solver_options": {"mip_rel_gap": gap}, "return_results": True}
    solved, results = solve_unit_commitment(data, "appsi_highs", **options)
    cost = solved.data["system"]["total_cost"]
    return Run(cost, results.problem.lower_bound, time.perf_counter() - began, [], 0.0)


def _solve(path, gap, steps):
    from egret.model_library.unit_commitment.uc_utils import SlackType
    from egret.models.unit_commitment import create_tight_unit_commitment_model
    from egret.parsers.pglib_uc_parser import create_ModelData
    from pyomo.contrib.solver.solvers.highs import Highs

    logging.disable(logging.WARNING)
    steps.put("began")
    began = time.perf_counter()

    def report(*figures):
        steps.put(
            (time.perf_counter() - began, *(x if math.isfinite(x) else None for x in figures))
        )

    # By default supply may exceed demand, and both the load and the reserve may go short.
    model = create_tight_unit_commitment_model(
        create_ModelData(str(path)),
        network_constraints="power_balance_constraints",
        slack_type=SlackType.NONE,
    )
    model.ReserveShortfall.fix(0)
    solver = Highs()
    solver.set_instance(model)
    report(math.inf, -math.inf)

    highs = solver._solver_model  # Pyomo's interface has no callbacks
    for callback in (highs.cbMipInterrupt, highs.cbMipImprovingSolution):
        callback.subscribe(lambda e: report(e.data_out.mip_primal_bound, e.data_out.mip_dual_bound))
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", gap)
    highs.run()
    report(highs.getInfo().objective_function_value, highs.getInfo().mip_dual_bound)
    steps.put(None)
