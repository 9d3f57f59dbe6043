"""Effective draws a second against JAGS, and memory at ten times the classes and periods.

Needs R with rjags. JAGS gets the model as the paper writes it, and also in our parameters, which suit it
better. Both sides are judged by the same diagnostics: the smaller of the bulk and tail effective sample
size, for the worst parameter. Our time includes those diagnostics and the report; that of JAGS does not.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from measure import in_new_process, in_r, peak_megabytes, record, seconds
from medactuary.methods.premium import METHOD
from medactuary.methods.premium.model.diagnostics import diagnose
from medactuary.workspace.loading import load_workspace
from medactuary_resources import EXAMPLES

CHAINS = 4
PLANS = EXAMPLES / "brazil_plans.csv"
OUR_MODEL = Path(__file__).parents[1] / "tests" / "reference" / "premium" / "logistic.jags"
# Equations 1 to 4, 8 and 9, with the sign of the decay fixed so that the curve cannot explode.
PAPER_MODEL = """model {
  for (a in 1:A) {
    lambda[a] ~ dgamma(0.5, 0.001)
    theta[a] ~ dgamma(2, usual)
    b0[a] ~ dnorm(0, 1) T(0, )
    b1[a] ~ dnorm(0, 1) T(0, )
    b2[a] ~ dnorm(0, 1) T(0, )
    tau[a] ~ dgamma(1, (0.01 * average[a])^2)
    for (t in 1:T) {
      insured[a, t] ~ dnorm(1 / (b0[a] + b1[a] * exp(-b2[a] * t)), tau[a])
      claims[a, t] ~ dpois(lambda[a] * insured[a, t])
    }
    amount[a] ~ dgamma(sum(claims[a, ]), theta[a])
  }
}"""
STARTS = {
    "paper": "b0 = 1 / insured[, T], b1 = 1 / insured[, 1], b2 = rep(0.1 + chain / 20, A)",
    "ours": "first = log(insured[, 1]), last = log(insured[, T]), speed = rep(chain / 2 - 1, A)",
}
WATCHED = {"paper": '"b0", "b1", "b2"', "ours": '"first", "last", "speed"'}


def jags(plan: str, form: str, draws: int) -> tuple[float, float, float]:
    """Seconds after the warm-up, the worst effective sample size and the worst R-hat."""
    with tempfile.TemporaryDirectory() as folder:
        model, saved = Path(folder, "model.jags"), Path(folder, "draws.bin")
        model.write_text(PAPER_MODEL if form == "paper" else OUR_MODEL.read_text())
        taken = in_r(f"""
            suppressMessages(library(rjags))
            rows <- subset(read.csv("{PLANS.as_posix()}"), plan == "{plan}")
            table <- function(column) unclass(xtabs(rows[[column]] ~ rows$age_class + rows$month))
            insured <- table("insured"); claims <- table("claims"); amount <- rowSums(table("amount"))
            A <- nrow(insured); T <- ncol(insured)
            data <- list(A = A, T = T, H = 3, insured = insured, claims = claims, amount = amount,
                         average = rowMeans(insured), usual = sum(amount) / sum(claims))
            starts <- lapply(1:{CHAINS}, function(chain)
              list({STARTS[form]}, .RNG.name = "base::Mersenne-Twister", .RNG.seed = chain))
            model <- jags.model("{model.as_posix()}", data, starts, {CHAINS}, n.adapt = 500, quiet = TRUE)
            update(model, 250, progress.bar = "none")
            watched <- c("lambda", "theta", "tau", {WATCHED[form]})
            time <- system.time(found <- coda.samples(model, watched, {draws}, progress.bar = "none"))
            writeBin(as.vector(as.matrix(found)), "{saved.as_posix()}")
            cat(time[["elapsed"]])
        """)
        found = [diagnose(chains) for chains in np.fromfile(saved).reshape(-1, CHAINS, draws)]
    return float(taken), min(min(x.ess_bulk, x.ess_tail) for x in found), max(x.rhat for x in found)


def against_jags(plan: str) -> None:
    options = {"approaches": "full", "backtest_most": 0}
    workspace = load_workspace(METHOD, {"history": PLANS}, filters={"plan": plan}, options=options)
    inputs = workspace.inputs
    found = METHOD.run(inputs, workspace.options).table("diagnostics")
    effective = min(found["ess_bulk"].min(), found["ess_tail"].min())
    rate = effective / seconds(lambda: METHOD.run(inputs, workspace.options))
    record(f"{plan}: our worst R-hat, less 1", found["rhat"].max() - 1, "", "under 0.01")
    record(f"{plan}: our effective draws, worst parameter", rate, "a second")
    for form, words, draws in (("paper", "the paper's parameters", 10_000), ("ours", "our parameters", 2000)):
        taken, effective, rhat = jags(plan, form, draws)
        record(f"{plan}: JAGS in {words}, worst R-hat of {CHAINS * draws:,} draws", rhat, "")
        record(f"{plan}: JAGS in {words}, effective draws", effective / taken, "a second")
        target = "50, goal 200" if form == "paper" else ""
        record(f"{plan}: our rate over that", rate * taken / effective, "times", target)
    record(
        f"{plan}: the default run, with its backtest",
        seconds(lambda: METHOD.run(inputs, METHOD.options()), 3),
        "s",
    )


def large_plan(classes: int = 70, periods: int = 230) -> None:
    rng = np.random.default_rng(1)
    group, period = np.indices((classes, periods)).reshape(2, -1)
    ceiling, frequency = rng.uniform(200, 900, classes), rng.uniform(0.2, 0.5, classes)
    insured = np.round(rng.normal(ceiling[group] / (1 + 3 * np.exp(-5 * period / periods)), 8))
    claims = rng.poisson(insured * frequency[group])
    figures = {"insured": insured, "claims": claims, "amount": rng.gamma(claims, 20)}
    workspace = load_workspace(
        METHOD, {"history": pd.DataFrame({"class": group, "period": period + 1, **figures})}
    )
    reports = []
    taken = seconds(lambda: reports.append(METHOD.run(workspace.inputs, workspace.options)), 1)
    name = f"{classes} classes, {periods} periods"
    record(f"{name}: the default run", taken, "s")
    record(
        f"{name}: worst R-hat, less 1", reports[0].table("diagnostics")["rhat"].max() - 1, "", "under 0.01"
    )
    record(f"{name}: peak memory", peak_megabytes(), "MB", "under 500")


if __name__ == "__main__":
    if sys.argv[1:] == ["large"]:
        large_plan()
    else:
        against_jags("NHC")
        against_jags("SHC")
        print(in_new_process(__file__, "large"), end="")
